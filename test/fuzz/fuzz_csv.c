/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input as each of the CSV files. A row that loads must be found again. */
#include "../../routing/sources.h"
#include "data_file.h"

#include <stdlib.h>

static const em_psap_t *decide(const em_tables_t *tables,
		const em_service_t *service, const em_whereabouts_t *where)
{
	em_policy_t policy = em_policy_default();
	em_decision_t decision;

	em_decide(tables, &policy, service, where, 0, &decision);
	return decision.psap;
}

static void find_site(const em_tables_t *tables, em_site_t site)
{
	em_whereabouts_t where = {.accesses = {site.access}, .access_count = 1};
	em_point_t position;

	if(site.access.kind == EM_ACCESS_UNKNOWN) /* any radio */
		where.accesses[0].kind = EM_ACCESS_LTE;
	if(!decide(tables, &(em_service_t){EM_SOS}, &where)
			&& !em_access_position(tables, &where.accesses[0], &position))
		abort();
}

static void find_address(const em_tables_t *tables, em_civic_row_t row)
{
	em_whereabouts_t where = {
			.location.civic = row.civic, .consent = EM_CONSENT_YES};

	if(decide(tables, row.service, &where) != row.psap)
		abort();
}

static void find_rows(const em_tables_t *tables)
{
	em_table_counts_t counts = em_tables_counts(tables);
	em_site_t cell;

	for(size_t cursor = 0; em_tables_next_cell(tables, &cursor, &cell);)
		find_site(tables, cell);
	for(size_t i = 0; i < counts.accesses; i++)
		find_site(tables, em_tables_access(tables, i));
	for(size_t i = 0; i < counts.addresses; i++)
		find_address(tables, em_tables_address(tables, i));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const names[] = {
			"numbers.csv", "cells.csv", "civic.csv", "access.csv", "psaps.csv"};

	for(size_t i = 0; i < EM_COUNT(names); i++) {
		const em_tables_t *tables = em_fuzz_load(names[i], data, size);

		if(tables)
			find_rows(tables);
	}
	return 0;
}
