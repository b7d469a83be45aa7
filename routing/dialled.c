/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "dialled.h"

#include "../tables/store.h"

#include <limits.h>

#define NOT_APPLICABLE UINT_MAX

/* Which rows of numbers.csv count. */
typedef struct
{
	const em_tables_t *tables;
	const em_countries_t *countries;
	time_t now;
	bool tests; /* those for test calls, or the others */
} search_t;

/* The lower, the more the row is preferred. */
static unsigned rank_of(const search_t *search, const em_number_record_t *row)
{
	const em_countries_t *countries = search->countries;

	if(row->is_test != search->tests
			|| !em_scope_in_force(&row->scope, search->now))
		return NOT_APPLICABLE;
	if(!countries || !countries->count)
		return row->mcc != 0;
	if(!row->mcc)
		return (unsigned)countries->count;
	for(unsigned i = 0; i < countries->count; i++)
		if(countries->mcc[i] == row->mcc)
			return i;
	return NOT_APPLICABLE;
}

static const em_number_record_t *find_number(
		const search_t *search, const em_number_t *number)
{
	const em_number_record_t *best = NULL;
	unsigned best_rank = NOT_APPLICABLE;

	for(size_t i = 0; i < search->tables->counts.numbers; i++) {
		const em_number_record_t *row = em_stored_number(search->tables, i);

		if(row->number.digits[0] == number->digits[0]
				&& strcmp(row->number.digits, number->digits) == 0
				&& rank_of(search, row) < best_rank) {
			best = row;
			best_rank = rank_of(search, row);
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

static bool is_known(const search_t *search, const em_number_t *number)
{
	return em_number_is_universal(number) || find_number(search, number);
}

/* A dial plan that makes every number global turns 911 into +911 or +1911. No
 * subscriber has only three digits after the country code. */
static void drop_global_prefix(const search_t *search, em_number_t *number)
{
	em_span_t digits = em_span_skip(em_span_z(number->digits), 1);
	em_number_t local;

	if(digits.len > EM_MAX_PREFIXED || !em_number_parse(digits, &local))
		return;
	if(!is_known(search, &local)) {
		digits = em_span_skip(digits, country_code_length(digits.s));
		if(digits.len != 3 || !em_number_parse(digits, &local)
				|| !is_known(search, &local))
			return;
	}
	*number = local;
}

static const em_number_record_t *find_as_meant(
		const search_t *search, em_number_t *number)
{
	const em_number_record_t *row = find_number(search, number);

	if(!row && drop_end_key(number))
		row = find_number(search, number);
	if(row || number->digits[0] != '+')
		return row;
	drop_global_prefix(search, number);
	return find_number(search, number);
}

/* A URN decides at once. Else dialled->number is what to look up, if anything.
 */
static bool read_uri(em_span_t ruri, bool tests, em_dialled_t *dialled)
{
	dialled->number.digits[0] = '\0';
	dialled->wants_380 = false;
	dialled->is_test = tests;
	if((tests ? em_test_service_parse : em_service_parse)(
			   ruri, &dialled->service))
		return true;
	if(!em_number_from_uri(ruri, &dialled->number))
		dialled->number.digits[0] = '\0';
	return false;
}

static bool match_number(const search_t *search, em_dialled_t *dialled)
{
	const em_number_record_t *row;

	if(!dialled->number.digits[0])
		return false;
	row = find_as_meant(search, &dialled->number);
	if(row) {
		dialled->service =
				*em_stored_service(search->tables, row->scope.service);
		dialled->wants_380 = row->wants_380;
		return true;
	}
	dialled->service = (em_service_t){EM_SOS};
	return !search->tests && em_number_is_universal(&dialled->number);
}

static bool match(const search_t *search, em_span_t ruri, em_dialled_t *dialled)
{
	return read_uri(ruri, search->tests, dialled)
		   || match_number(search, dialled);
}

bool em_dialled_match_urn(em_span_t ruri, em_dialled_t *dialled)
{
	return read_uri(ruri, false, dialled);
}

bool em_dialled_match_number(const em_tables_t *tables, em_dialled_t *dialled)
{
	return match_number(&(search_t){tables, NULL, time(NULL), false}, dialled);
}

bool em_dialled_match(const em_tables_t *tables, em_span_t ruri,
		const em_countries_t *countries, em_dialled_t *dialled)
{
	return match(
			&(search_t){tables, countries, time(NULL), false}, ruri, dialled);
}

bool em_dialled_read(const em_tables_t *tables, em_span_t ruri,
		const em_countries_t *preferred, time_t now, em_dialled_t *dialled)
{
	const search_t in_turn[] = {{tables, preferred, now, false},
			{tables, NULL, now, false}, {tables, preferred, now, true},
			{tables, NULL, now, true}};

	for(size_t i = !preferred; i < EM_COUNT(in_turn); i += preferred ? 1 : 2)
		if(match(&in_turn[i], ruri, dialled))
			return true;
	return false;
}

static bool names_service(const em_tables_t *tables,
		const em_number_record_t *row, const em_service_t *service)
{
	return strcmp(em_stored_service(tables, row->scope.service)->urn,
				   service->urn)
		   == 0;
}

static const em_number_record_t *find_service(
		const search_t *search, const em_service_t *service)
{
	const unsigned after_every_country = EM_COUNT(search->countries->mcc) + 1;
	const em_number_record_t *best = NULL;
	unsigned best_rank = NOT_APPLICABLE;

	for(size_t i = 0; i < search->tables->counts.numbers; i++) {
		const em_number_record_t *row = em_stored_number(search->tables, i);
		unsigned rank = rank_of(search, row);

		if(rank == NOT_APPLICABLE
				|| !names_service(search->tables, row, service))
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
	const search_t search = {tables, countries, time(NULL), false};
	em_service_t wanted = *service;

	do {
		const em_number_record_t *row = find_service(&search, &wanted);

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
	const search_t search = {tables, NULL, time(NULL), false};

	return strcmp(service->urn, EM_SOS) == 0 || find_service(&search, service);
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
