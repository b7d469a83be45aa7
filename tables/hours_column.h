/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The hours of psaps.csv. Rows that have the same ones share a copy. */
#ifndef EM_TABLES_HOURS_COLUMN_H
#define EM_TABLES_HOURS_COLUMN_H

#include "loader.h"

/* Where each text and each zone was first seen. All zeros is the empty one. */
typedef struct
{
	em_dictionary_t texts, zones;
} em_hours_index_t;

/* Gives their index in the tables, or EM_NONE for none. Hours that cannot be
 * read are left out with a warning. zone stands in if text names none. */
int em_load_hours(em_loader_t *loader, em_hours_index_t *seen, em_span_t text,
		em_span_t zone, uint32_t *index);
void em_hours_index_free(em_loader_t *loader, em_hours_index_t *seen);

#endif
