/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The service boundaries in the examples of RFC 5222, misprints and all. */
#include "../../routing/lost_cache.h"
#include "../unit/support/lookups.h"
#include "../unit/support/text_check.h"

#include <stdio.h>
#include <stdlib.h>

#define POLICE EM_SOS ".police"
#define EXPIRES 1167615873 /* 2007-01-01T01:44:33Z */
#define MUNICH "country=DE;A1=Bavaria;A3=Munich;PC="

typedef struct
{
	const char *file, *asked, *inside, *outside;
	bool has_boundary; /* by value, and with no warning */
} example_t;

static void add_answer(
		em_lost_cache_t *cache, const char *file, const em_lost_query_t *query)
{
	char text[4096];
	em_buf_t path = em_buf_fixed(text, sizeof(text));
	em_lost_answer_t answer;
	em_error_t error;
	em_xml_t xml;
	FILE *stream;
	size_t len;

	em_buf_printf(
			&path, "%s/lost/rfc5222-%s.xml", getenv("REFERENCE_DATA"), file);
	stream = fopen(text, "rb");
	assert_non_null(stream);
	len = fread(text, 1, sizeof(text), stream);
	assert_int_equal(fclose(stream), 0);
	assert_int_equal(em_xml_open(&xml, em_span(text, len), &error), 0);
	assert_int_equal(em_lost_read_answer(xml.root, &answer, &error), 0);
	assert_string_equal(answer.mapping.service.urn, POLICE);
	em_lost_cache_add(cache, query, &answer, EXPIRES - 60);
	em_xml_close(&xml);
}

static void check(const example_t *example)
{
	em_lost_cache_t cache = {&em_libc_alloc, 3600, 1, 100, NULL};
	em_lost_query_t asked = em_query_for(POLICE, em_span_z(example->asked));
	em_lost_query_t inside = em_query_for(POLICE, em_span_z(example->inside));
	em_lost_query_t outside = em_query_for(POLICE, em_span_z(example->outside));

	add_answer(&cache, example->file, &asked);
	assert_int_equal(em_lost_cache_find(&cache, &inside, EXPIRES - 1) != NULL,
			example->has_boundary);
	assert_null(em_lost_cache_find(&cache, &outside, EXPIRES - 1));
	assert_null(em_lost_cache_find(&cache, &asked, EXPIRES));
	em_lost_cache_clear(&cache);
}

#define GEODETIC "37.7 -122.422", "37.6 -122.42", "37.6 -122.43"
#define CIVIC MUNICH "81675;HNO=6", MUNICH "81675;HNO=7", MUNICH "81677;HNO=6"

static void the_cache_keeps_to_them(void **state)
{
	static const example_t examples[] = {{"fig02-response-geo", GEODETIC, true},
			{"fig04-response-civic", CIVIC, true},
			{"fig06-response-validate", CIVIC, true},
			{"fig08-response-boundary-ref", GEODETIC, false},
			{"fig16-response-two-profiles", GEODETIC, true},
			{"fig18-response-warning", GEODETIC, false}};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(examples); i++)
		check(&examples[i]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(the_cache_keeps_to_them)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
