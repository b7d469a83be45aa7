/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Changes in the CSV files. Rows are not compared as text: a caller is made
 * from each, and routed on both sets of tables. */
#include "../routing/dialled.h"
#include "diff.h"
#include "progress.h"
#include "sites.h"

static em_move_t move_of(const em_diff_t *diff, const em_whereabouts_t *caller,
		const em_service_t *service)
{
	return (em_move_t){em_dataset_decide(&diff->old, caller, service),
			em_dataset_decide(&diff->new, caller, service)};
}

/* False too for a change that merely follows from the parent service's. */
static bool find_change(const em_diff_t *diff, const em_whereabouts_t *caller,
		const em_service_t *service, em_move_t *move)
{
	em_service_t parent = *service;
	em_move_t inherited;

	*move = move_of(diff, caller, service);
	if(!em_move_is_change(*move))
		return false;
	if(!em_service_to_parent(&parent))
		return true;
	inherited = move_of(diff, caller, &parent);
	return inherited.from != move->from || inherited.to != move->to;
}

/* A row for any radio may be hidden, for some radios, by other rows. */
static bool find_site_change(const em_diff_t *diff, const em_site_t *site,
		const em_service_t *service, em_move_t *move)
{
	em_whereabouts_t caller = em_site_caller(site);

	if(site->access.kind != EM_ACCESS_UNKNOWN)
		return find_change(diff, &caller, service, move);
	for(int radio = EM_ACCESS_GERAN; radio <= EM_ACCESS_NR; radio++) {
		caller.accesses[0].kind = (em_access_kind_t)radio;
		if(find_change(diff, &caller, service, move))
			return true;
	}
	return false;
}

static bool is_limited(const em_site_t *site)
{
	return site->effective != EM_SINCE_EVER || site->expire != EM_FOR_EVER
		   || strcmp(site->service->urn, EM_SOS) != 0
		   || site->next_row != UINT32_MAX;
}

static const char *cause_of(
		const em_site_t *old, const em_site_t *new, em_move_t move)
{
	if(!old || !new)
		return old ? "row removed" : "row added";
	if(move.from && move.to && em_span_equal_nocase(move.from->id, move.to->id))
		return "new uri";
	if(old->psap || new->psap || is_limited(old) || is_limited(new))
		return "row changed";
	if(old->position.lat != new->position.lat
			|| old->position.lon != new->position.lon)
		return "position moved";
	return "areas changed";
}

static void compare_site(em_diff_t *diff, const em_site_t *site,
		const em_site_t *old, const em_site_t *new)
{
	const char *kind = em_site_is_cell(site) ? "cell" : "access";

	for(size_t i = 0; i < EM_LENGTH(diff->row_services, em_service_t); i++) {
		const em_service_t *service =
				&EM_ITEMS(diff->row_services, em_service_t)[i];
		const char *cause;
		json_t *change;
		em_move_t move;

		if(!find_site_change(diff, site, service, &move))
			continue;
		change = em_report_add(&diff->changes, EM_CHANGE, kind);
		if(!change)
			continue;
		cause = cause_of(old, new, move);
		em_move_describe(change,
				em_words("%s, %s", em_site_words(site).s, cause).s, service,
				move);
		em_json_put(change, "id", em_json_format("%s", em_site_words(site).s));
		em_json_put(change, "cause", json_string(cause));
	}
}

void em_diff_sites(em_diff_t *diff)
{
	em_sites_t olds = em_sites_new(&diff->old);
	em_sites_t news = em_sites_new(&diff->new);

	for(size_t o = 0, n = 0; o < olds.count || n < news.count;) {
		em_site_t old =
				o < olds.count ? em_sites_get(&olds, o) : (em_site_t){0};
		em_site_t new =
				n < news.count ? em_sites_get(&news, n) : (em_site_t){0};
		int order = (o == olds.count) - (n == news.count);

		em_progress("comparing cells", o + n, olds.count + news.count);
		if(!order)
			order = em_site_compare(&old, &new);
		compare_site(diff, order <= 0 ? &old : &new, order <= 0 ? &old : NULL,
				order >= 0 ? &new : NULL);
		o += order <= 0;
		n += order >= 0;
	}
	em_sites_free(&olds);
	em_sites_free(&news);
}

/* Adds the key to a set; false if it was there. */
static bool is_first(json_t *seen, const char *key)
{
	if(json_object_get(seen, key))
		return false;
	em_json_put(seen, key, json_true());
	return true;
}

/* As `route --address` takes it. */
static em_words_t address_words(const em_civic_t *civic)
{
	em_words_t words = {""};

	for(int i = 0; i < EM_CIVIC_FIELDS; i++) {
		em_civic_field_t field = (em_civic_field_t)i;

		if(civic->len[field])
			words = em_words("%s%s%s=%.*s", words.s, *words.s ? ";" : "",
					em_civic_name(field), EM_FMT(em_civic_get(civic, field)));
	}
	return words;
}

static void compare_address(em_diff_t *diff, em_civic_t civic, json_t *seen)
{
	em_whereabouts_t caller = {
			.location.civic = civic, .consent = EM_CONSENT_YES};
	em_words_t address = address_words(&civic);

	if(!is_first(seen, address.s))
		return;
	for(size_t i = 0; i < EM_LENGTH(diff->row_services, em_service_t); i++) {
		const em_service_t *service =
				&EM_ITEMS(diff->row_services, em_service_t)[i];
		json_t *change;
		em_move_t move;

		if(!find_change(diff, &caller, service, &move))
			continue;
		change = em_report_add(&diff->changes, EM_CHANGE, "address");
		em_move_describe(change, address.s, service, move);
		if(change)
			em_json_put(change, "id", em_json_format("%s", address.s));
	}
}

void em_diff_addresses(em_diff_t *diff)
{
	const em_dataset_t *sides[] = {&diff->old, &diff->new};
	json_t *seen = json_object();

	for(size_t s = 0; s < EM_COUNT(sides); s++)
		for(size_t i = 0; i < sides[s]->counts.addresses; i++) {
			em_progress("comparing addresses", i, sides[s]->counts.addresses);
			compare_address(diff,
					em_tables_sample_address(sides[s]->tables, i, false), seen);
			compare_address(diff,
					em_tables_sample_address(sides[s]->tables, i, true), seen);
		}
	json_decref(seen);
}

/* With an mcc of 0, for a country that has no rows of its own. */
static em_words_t meaning_of(const em_dataset_t *data, em_number_row_t row)
{
	const em_countries_t country = {{row.mcc}, 1};
	em_words_t uri = em_words("tel:%s", row.number.digits);
	em_dialled_t dialled;

	if(!em_dialled_read(
			   data->tables, em_span_z(uri.s), &country, data->time, &dialled))
		return em_words("not listed");
	if(dialled.is_test)
		return em_words("a test of %s", dialled.service.urn);
	/* That has taken any country's row; this knows no other time than now. */
	if(row.effective == EM_SINCE_EVER && row.expire == EM_FOR_EVER
			&& !em_dialled_match(
					data->tables, em_span_z(uri.s), &country, &dialled))
		return em_words("not listed");
	return em_words(
			"%s%s", dialled.service.urn, dialled.wants_380 ? " (380)" : "");
}

static void compare_number(em_diff_t *diff, em_number_row_t row, json_t *seen)
{
	em_words_t old = meaning_of(&diff->old, row);
	em_words_t new = meaning_of(&diff->new, row);
	em_words_t name = em_words("%s", row.number.digits);
	json_t *change;

	if(row.mcc)
		name = em_words("%s in MCC %03d", row.number.digits, row.mcc);
	if(strcmp(old.s, new.s) == 0 || !is_first(seen, name.s))
		return;
	change = em_report_add(&diff->changes, EM_CHANGE, "number");
	if(change)
		json_object_update_new(change,
				json_pack("{sosssissss}", "text",
						em_json_format("%s: %s -> %s", name.s, old.s, new.s),
						"id", row.number.digits, "mcc", row.mcc, "from", old.s,
						"to", new.s));
}

void em_diff_numbers(em_diff_t *diff)
{
	json_t *seen = json_object();

	for(size_t i = 0; i < diff->old.counts.numbers; i++)
		compare_number(diff, em_tables_number(diff->old.tables, i), seen);
	for(size_t i = 0; i < diff->new.counts.numbers; i++)
		compare_number(diff, em_tables_number(diff->new.tables, i), seen);
	json_decref(seen);
}
