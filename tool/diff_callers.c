/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Changes in where the callers of callers.csv go. */
#include "../tables/values.h"
#include "diff.h"
#include "progress.h"

/* Of a network, its first address stands for it. */
static em_caller_t caller_of(em_span_t written, em_words_t *uri)
{
	em_caller_t caller = {.identity_count = 0};
	unsigned bits;

	written = em_span_unwrap(written, '<', '>');
	caller.address_count = em_network_parse(written, caller.addresses, &bits);
	if(caller.address_count || em_caller_add(&caller, written))
		return caller;
	written = em_value_digits(written);
	*uri = em_words("%s:%.*s",
			memchr(written.s, '@', written.len) ? "sip" : "tel",
			EM_FMT(written));
	em_caller_add(&caller, em_span_z(uri->s));
	return caller;
}

static const em_psap_t *psap_of_caller(const em_dataset_t *data,
		em_span_t written, const em_service_t *service)
{
	em_words_t uri;
	em_caller_t caller = caller_of(written, &uri);
	em_caller_row_t row;

	if(!em_caller_find(data->tables, &caller,
			   (em_occasion_t){service, data->time}, &row))
		return NULL;
	return em_dataset_decide_caller(data, &row, service);
}

static em_move_t caller_move(
		const em_diff_t *diff, em_span_t caller, const em_service_t *service)
{
	return (em_move_t){psap_of_caller(&diff->old, caller, service),
			psap_of_caller(&diff->new, caller, service)};
}

static void compare_caller(em_diff_t *diff, em_span_t caller, json_t *seen)
{
	em_words_t name = em_words("%.*s", EM_FMT(caller));

	if(json_object_get(seen, name.s))
		return;
	em_json_put(seen, name.s, json_true());
	for(size_t i = 0; i < EM_LENGTH(diff->row_services, em_service_t); i++) {
		const em_service_t *service =
				&EM_ITEMS(diff->row_services, em_service_t)[i];
		em_move_t move = caller_move(diff, caller, service);
		em_service_t parent = *service;
		em_move_t inherited = {NULL, NULL};
		json_t *change;

		if(!em_move_is_change(move))
			continue;
		if(em_service_to_parent(&parent))
			inherited = caller_move(diff, caller, &parent);
		if(inherited.from == move.from && inherited.to == move.to)
			continue;
		change = em_report_add(&diff->changes, EM_CHANGE, "caller");
		em_move_describe(change, name.s, service, move);
		if(change)
			em_json_put(change, "id", em_json_text(caller));
	}
}

void em_diff_callers(em_diff_t *diff)
{
	const em_dataset_t *sides[] = {&diff->old, &diff->new};
	json_t *seen = json_object();

	for(size_t s = 0; s < EM_COUNT(sides); s++)
		for(size_t i = 0; i < sides[s]->counts.callers; i++) {
			em_progress("comparing callers", i, sides[s]->counts.callers);
			compare_caller(
					diff, em_tables_caller(sides[s]->tables, i).caller, seen);
		}
	json_decref(seen);
}
