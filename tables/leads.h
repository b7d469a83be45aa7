/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where the rows of one cell or access point lead, by service and date. A place
 * with one row for every call keeps its lead in its own record. */
#ifndef EM_TABLES_LEADS_H
#define EM_TABLES_LEADS_H

#include "loader.h"

typedef struct
{
	em_tally_t moved, repeated;
} em_repeats_t;

static inline bool em_lead_is_empty(const em_lead_t *lead)
{
	return lead->psap == EM_NONE && lead->lat_e7 == EM_NO_LATITUDE;
}

/* Adds a row to a place, whose lead is empty at first. scope is NULL for every
 * call. Two rows of one scope are settled in favour of a named PSAP, else of
 * the first; two different PSAPs are an error. */
int em_lead_add(em_loader_t *loader, em_lead_t *place, const em_lead_t *row,
		const em_scope_t *scope, em_repeats_t *repeats);

/* Of the rows in force, that for the most specific service; of several, the
 * one that took effect last. */
em_found_t em_lead_for(const em_tables_t *tables, const em_lead_t *place,
		em_occasion_t occasion);

#endif
