/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "move.h"

static bool have_one_id(em_move_t move)
{
	return move.from && move.to
		   && em_span_equal_nocase(move.from->id, move.to->id);
}

/* Whether each gateway of a is one of b's too. */
static bool is_within(const em_psap_t *a, const em_psap_t *b)
{
	for(; a; a = a->next_gateway) {
		const em_psap_t *twin = b;

		while(twin && !em_span_equal(twin->uri, a->uri))
			twin = twin->next_gateway;
		if(!twin)
			return false;
	}
	return true;
}

bool em_move_is_change(em_move_t move)
{
	if(!move.from && !move.to)
		return false;
	return !have_one_id(move)
		   || (!is_within(move.from, move.to)
				   && !is_within(move.to, move.from));
}

static em_words_t move_words(em_move_t move)
{
	if(have_one_id(move))
		return em_words("%.*s, %.*s -> %.*s", EM_FMT(move.to->id),
				EM_FMT(move.from->uri), EM_FMT(move.to->uri));
	return em_words(
			"%s -> %s", em_psap_words(move.from).s, em_psap_words(move.to).s);
}

void em_move_describe(json_t *change, const char *subject,
		const em_service_t *service, em_move_t move)
{
	if(!change)
		return;
	em_json_put(change, "text",
			em_json_format(
					"%s (%s): %s", subject, service->urn, move_words(move).s));
	em_json_put(change, "service", json_string(service->urn));
	em_json_put(change, "from", em_json_psap(move.from));
	em_json_put(change, "to", em_json_psap(move.to));
}
