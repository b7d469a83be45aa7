/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tests of routing/ share. Each test's state is an em_data_dir_t. */
#ifndef EM_TEST_TABLES_TEST_H
#define EM_TEST_TABLES_TEST_H

#include "../../../routing/decision.h"
#include "data_dir.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* For em_data_dir_put(), so with ` for a double quote. */
#define RING(west, south, east, north)                                  \
	"[[" #west "," #south "],[" #east "," #south "],[" #east "," #north \
	"],[" #west "," #north "],[" #west "," #south "]]"
#define POLYGON(rings) "{`type`:`Polygon`,`coordinates`:[" rings "]}"
#define BOX(west, south, east, north) POLYGON(RING(west, south, east, north))
#define FEATURE(properties, geometry) \
	"{`type`:`Feature`,`properties`:{" properties "},`geometry`:" geometry "}"
#define AREA(psap, geometry) FEATURE("`psap`:`" psap "`", geometry)
#define COLLECTION(features) \
	"{`type`:`FeatureCollection`,`features`:[" features "]}"

/* The directory starts with a psaps.csv of the ids a to h. */
#define TABLES_TEST(test) \
	cmocka_unit_test_setup_teardown(test, em_tables_setup, em_tables_teardown)
int em_tables_setup(void **state);
int em_tables_teardown(void **state);

/* Adds a file and loads the directory, which must succeed. */
em_tables_t *em_load_with(
		em_data_dir_t *dir, const char *name, const char *text);
void em_assert_holds(const char *text, const char *part);
/* "" for NULL; valid until the next call. */
const char *em_id_of(const em_psap_t *psap);
/* From what follows urn:service:sos, such as ".fire". */
em_service_t em_sos(const char *sub_services);

/* Everything that was loaded, as text; valid until the next call. */
const char *em_describe_tables(const em_tables_t *tables);

#endif
