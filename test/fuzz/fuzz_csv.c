/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input as each of the CSV files. A row that loads must be found again. */
#include "../../routing/by_caller.h"
#include "../../routing/order.h"
#include "../../routing/sources.h"
#include "data_file.h"

#include <stdlib.h>

/* False if the row is never in force. */
static bool moment_of(int64_t effective, int64_t expire, time_t *now)
{
	*now = effective == EM_SINCE_EVER ? 0 : effective;
	return *now < expire;
}

static const em_psap_t *decide(const em_tables_t *tables,
		em_occasion_t occasion, const em_whereabouts_t *where)
{
	em_policy_t policy = em_policy_default();
	em_decision_t decision;

	em_decide(
			tables, &policy, occasion.service, where, occasion.now, &decision);
	return decision.psap;
}

static void find_site(const em_tables_t *tables, em_site_t site)
{
	em_whereabouts_t where = {.accesses = {site.access}, .access_count = 1};
	em_point_t position;

	if(site.access.kind == EM_ACCESS_UNKNOWN) /* any radio */
		where.accesses[0].kind = EM_ACCESS_LTE;
	do {
		em_occasion_t occasion = {site.service, 0};

		if(moment_of(site.effective, site.expire, &occasion.now)
				&& !decide(tables, occasion, &where)
				&& !em_access_position_for(
						tables, where.accesses, occasion, &position))
			abort();
	} while(em_site_next_row(tables, &site));
}

/* Only ranges and dates let a row hide another's own address. */
static bool rows_may_overlap(const em_tables_t *tables)
{
	for(size_t i = 0; i < em_tables_counts(tables).addresses; i++) {
		em_civic_row_t row = em_tables_address(tables, i);

		if(row.has_range || row.effective != EM_SINCE_EVER
				|| row.expire != EM_FOR_EVER)
			return true;
	}
	return false;
}

static void find_address(
		const em_tables_t *tables, size_t index, bool may_overlap)
{
	em_civic_row_t row = em_tables_address(tables, index);
	em_occasion_t occasion = {row.service, 0};

	if(!moment_of(row.effective, row.expire, &occasion.now))
		return;
	for(int high = 0; high < 2; high++) {
		em_whereabouts_t where = {.consent = EM_CONSENT_YES,
				.location.civic =
						em_tables_sample_address(tables, index, high)};
		const em_psap_t *psap = decide(tables, occasion, &where);

		if(!psap || (!may_overlap && psap != row.psap))
			abort();
	}
}

static void find_caller(const em_tables_t *tables, em_caller_row_t row)
{
	em_occasion_t occasion = {row.service, 0};
	unsigned bits;
	size_t index;
	em_ip_t ip;

	if(!row.psap && !em_location_is_known(&row.location))
		abort();
	if(moment_of(row.effective, row.expire, &occasion.now)
			&& em_network_parse(row.caller, &ip, &bits)
			&& !em_caller_by_network(tables, &ip, occasion, &index))
		abort();
}

/* Whatever its hours, no gateway costs a call its last resort. */
static void order_gateways(const em_psap_t *psap)
{
	const em_psap_t last_resort = {.uri = EM_SPAN("sip:last@fuzz.invalid")};
	const em_service_t sos = {EM_SOS};

	if(em_order_of(psap, &last_resort, (em_occasion_t){&sos, 1800000000}, 1)
					.count
			< 2)
		abort();
}

static void find_rows(const em_tables_t *tables)
{
	em_table_counts_t counts = em_tables_counts(tables);
	bool may_overlap = rows_may_overlap(tables);
	em_site_t cell;

	for(size_t cursor = 0; em_tables_next_cell(tables, &cursor, &cell);)
		find_site(tables, cell);
	for(size_t i = 0; i < counts.accesses; i++)
		find_site(tables, em_tables_access(tables, i));
	for(size_t i = 0; i < counts.addresses; i++)
		find_address(tables, i, may_overlap);
	for(size_t i = 0; i < counts.callers; i++)
		find_caller(tables, em_tables_caller(tables, i));
	for(size_t i = 0; i < counts.psaps; i++)
		order_gateways(em_tables_psap(tables, i));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const names[] = {"files.csv", "callers.csv",
			"numbers.csv", "cells.csv", "civic.csv", "access.csv", "psaps.csv"};

	for(size_t i = 0; i < EM_COUNT(names); i++) {
		const em_tables_t *tables = em_fuzz_load(names[i], data, size);

		if(tables)
			find_rows(tables);
		else if(i < 2) /* these two are never refused */
			abort();
	}
	return 0;
}
