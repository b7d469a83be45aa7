/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "dialled.h"

#include "../tables/store.h"

#include <limits.h>

#define NOT_APPLICABLE UINT_MAX
#define MAX_PREFIXED 6 /* digits; the shortest real global numbers have 7 */

/* 22.101 10.1.1 */
static bool is_universal(const em_number_t *number)
{
	return strcmp(number->digits, "112") == 0
		   || strcmp(number->digits, "911") == 0;
}

/* The lower, the more the row is preferred. */
static unsigned country_rank(
		const em_number_record_t *row, const em_countries_t *countries)
{
	if(!countries || !countries->count)
		return row->mcc != 0;
	if(!row->mcc)
		return (unsigned)countries->count;
	for(unsigned i = 0; i < countries->count; i++)
		if(countries->mcc[i] == row->mcc)
			return i;
	return NOT_APPLICABLE;
}

static const em_number_record_t *find_number(const em_tables_t *tables,
		const em_number_t *number, const em_countries_t *countries)
{
	const em_number_record_t *best = NULL;
	unsigned best_rank = NOT_APPLICABLE;

	for(size_t i = 0; i < tables->counts.numbers; i++) {
		const em_number_record_t *row = em_stored_number(tables, i);

		if(row->number.digits[0] == number->digits[0]
				&& strcmp(row->number.digits, number->digits) == 0
				&& country_rank(row, countries) < best_rank) {
			best = row;
			best_rank = country_rank(row, countries);
		}
	}
	return best;
}

/* On a fixed phone "#" ends the dialling, and some adapters send it along. */
static bool drop_end_key(em_number_t *number)
{
	char *last = number->digits + strlen(number->digits) - 1;

	if(*last != '#')
		return false;
	*last = '\0';
	return true;
}

/* E.164: 1 and 7 stand alone, these take two digits, and the rest three. */
static size_t country_code_length(const char *digits)
{
	em_span_t of_two = EM_SPAN(
			"20,27,30,31,32,33,34,36,39,40,41,43,44,45,46,47,48,49,51,52,53,54,"
			"55,56,57,58,60,61,62,63,64,65,66,81,82,84,86,90,91,92,93,94,95,"
			"98");

	if(digits[0] == '1' || digits[0] == '7')
		return 1;
	return em_list_has(of_two, em_span(digits, 2)) ? 2 : 3;
}

static bool is_known(const em_tables_t *tables, const em_number_t *number,
		const em_countries_t *countries)
{
	return is_universal(number) || find_number(tables, number, countries);
}

/* A dial plan that makes every number global turns 911 into +911 or +1911. No
 * subscriber has only three digits after the country code. */
static void drop_global_prefix(const em_tables_t *tables, em_number_t *number,
		const em_countries_t *countries)
{
	em_span_t digits = em_span_skip(em_span_z(number->digits), 1);
	em_number_t local;

	if(digits.len > MAX_PREFIXED || !em_number_parse(digits, &local))
		return;
	if(!is_known(tables, &local, countries)) {
		digits = em_span_skip(digits, country_code_length(digits.s));
		if(digits.len != 3 || !em_number_parse(digits, &local)
				|| !is_known(tables, &local, countries))
			return;
	}
	*number = local;
}

static const em_number_record_t *find_as_meant(const em_tables_t *tables,
		em_number_t *number, const em_countries_t *countries)
{
	const em_number_record_t *row = find_number(tables, number, countries);

	if(!row && drop_end_key(number))
		row = find_number(tables, number, countries);
	if(row || number->digits[0] != '+')
		return row;
	drop_global_prefix(tables, number, countries);
	return find_number(tables, number, countries);
}

bool em_dialled_match(const em_tables_t *tables, em_span_t ruri,
		const em_countries_t *countries, em_dialled_t *dialled)
{
	const em_number_record_t *row;

	dialled->number.digits[0] = '\0';
	dialled->wants_380 = false;
	if(em_service_parse(ruri, &dialled->service))
		return true;
	if(!em_number_from_uri(ruri, &dialled->number))
		return false;
	row = find_as_meant(tables, &dialled->number, countries);
	if(row) {
		dialled->service = *em_stored_service(tables, row->service);
		dialled->wants_380 = row->wants_380;
		return true;
	}
	dialled->service = (em_service_t){EM_SOS};
	return is_universal(&dialled->number);
}

static bool names_service(const em_tables_t *tables,
		const em_number_record_t *row, const em_service_t *service)
{
	return strcmp(em_stored_service(tables, row->service)->urn, service->urn)
		   == 0;
}

static const em_number_record_t *find_service(const em_tables_t *tables,
		const em_service_t *service, const em_countries_t *countries)
{
	const unsigned after_every_country = EM_COUNT(countries->mcc) + 1;
	const em_number_record_t *best = NULL;
	unsigned best_rank = NOT_APPLICABLE;

	for(size_t i = 0; i < tables->counts.numbers; i++) {
		const em_number_record_t *row = em_stored_number(tables, i);
		unsigned rank = country_rank(row, countries);

		if(rank == NOT_APPLICABLE || !names_service(tables, row, service))
			continue;
		rank += row->wants_380 ? after_every_country : 0;
		if(rank < best_rank) {
			best = row;
			best_rank = rank;
		}
	}
	return best;
}

bool em_number_for_service(const em_tables_t *tables,
		const em_service_t *service, const em_countries_t *countries,
		em_number_t *number)
{
	em_service_t wanted = *service;

	do {
		const em_number_record_t *row =
				find_service(tables, &wanted, countries);

		if(row) {
			*number = row->number;
			return true;
		}
	} while(em_service_to_parent(&wanted));
	return false;
}

bool em_service_is_listed(
		const em_tables_t *tables, const em_service_t *service)
{
	return strcmp(service->urn, EM_SOS) == 0
		   || find_service(tables, service, NULL);
}

static void add_country(em_countries_t *countries, const em_access_t *access)
{
	if(em_access_is_cellular(access->kind)
			&& countries->count < EM_COUNT(countries->mcc))
		countries->mcc[countries->count++] = access->cell.mcc;
}

em_countries_t em_countries_of(const em_whereabouts_t *where)
{
	em_countries_t countries = {.count = 0};

	for(size_t i = 0; i < where->access_count; i++)
		if(where->accesses[i].network_provided)
			add_country(&countries, &where->accesses[i]);
	for(size_t i = 0; i < where->access_count; i++)
		if(!where->accesses[i].network_provided)
			add_country(&countries, &where->accesses[i]);
	add_country(&countries, &where->last_cell);
	return countries;
}
