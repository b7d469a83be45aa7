/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "shrinkage.h"

#include "../tables/store.h"
#include "dialled.h"

static int check_numbers(
		const em_tables_t *old, const em_tables_t *fresh, em_error_t *error)
{
	for(size_t i = 0; i < old->counts.numbers; i++) {
		em_number_row_t row = em_tables_number(old, i);
		em_countries_t country = {{row.mcc}, 1};
		char storage[sizeof("tel:") + sizeof(row.number)];
		em_buf_t uri = em_buf_fixed(storage, sizeof(storage));
		em_dialled_t dialled;

		if(row.is_test || time(NULL) < row.effective
				|| time(NULL) >= row.expire)
			continue;
		em_buf_printf(&uri, "tel:%s", row.number.digits);
		if(!em_dialled_match(fresh, em_buf_span(&uri), &country, &dialled))
			return em_fail(error, "%s would no longer be an emergency number",
					row.number.digits);
	}
	return 0;
}

static bool has_area_of(const em_tables_t *tables, const em_service_t *service)
{
	for(size_t i = 0; i < tables->counts.areas; i++)
		if(strcmp(em_stored_service(tables, em_stored_area(tables, i)->service)
						   ->urn,
				   service->urn)
				== 0)
			return true;
	return false;
}

static int check_services(
		const em_tables_t *old, const em_tables_t *fresh, em_error_t *error)
{
	for(uint32_t i = 0; i < EM_LENGTH(old->services, em_service_t); i++) {
		const em_service_t *service = em_stored_service(old, i);

		if(has_area_of(old, service) && !has_area_of(fresh, service))
			return em_fail(error, "%s would have no area left", service->urn);
	}
	return 0;
}

static int check_counts(em_table_counts_t old, em_table_counts_t fresh,
		unsigned percent, em_error_t *error)
{
	const struct
	{
		const char *name;
		size_t before, after;
	} tables[] = {{"PSAPs", old.psaps, fresh.psaps},
			{"areas", old.areas, fresh.areas},
			{"cells", old.cells, fresh.cells},
			{"addresses", old.addresses, fresh.addresses},
			{"access points", old.accesses, fresh.accesses},
			{"callers", old.callers, fresh.callers},
			{"numbers", old.numbers, fresh.numbers}};

	for(size_t i = 0; i < EM_COUNT(tables); i++) {
		size_t before = tables[i].before;
		size_t after = tables[i].after;

		if(after < before
				&& (after == 0
						|| (before - after > 1
								&& 100 * (before - after) > percent * before)))
			return em_fail(error, "%zu of %zu %s would be left", after, before,
					tables[i].name);
	}
	return 0;
}

int em_shrinkage_check(const em_tables_t *old, const em_tables_t *fresh,
		unsigned percent, em_error_t *error)
{
	if(check_numbers(old, fresh, error) < 0
			|| check_counts(old->counts, fresh->counts, percent, error) < 0)
		return -1;
	return check_services(old, fresh, error);
}
