/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the features of a map say that is not read. Only for remarks: these do
 * nothing unless the options ask for those. */
#ifndef EM_TABLES_PROPERTIES_H
#define EM_TABLES_PROPERTIES_H

#include "json_reader.h"

/* All zeros to begin with. */
typedef struct
{
	em_array_t list;
	em_dictionary_t names, values;
	size_t features;
	size_t without_psap; /* in psaps.csv; the reader counts these three */
	size_t without_service, named_for_fire;
} em_properties_t;

int em_properties_note(
		em_loader_t *loader, em_properties_t *seen, json_t *properties);
/* Whether a name has a word for a fire brigade or an ambulance service. */
bool em_names_rescue_service(em_span_t name);
void em_properties_report(em_loader_t *loader, const em_properties_t *seen,
		const char *id_property);
void em_properties_free(em_loader_t *loader, em_properties_t *seen);

#endif
