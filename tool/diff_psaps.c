/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Changes in psaps.csv. */
#include "../tables/roster.h"
#include "diff.h"

#define MINUTES_A_DAY (24 * 60)

static void report_psap(em_diff_t *diff, em_move_t move, const char *what)
{
	json_t *change = em_report_add(&diff->changes, EM_CHANGE, "psap");

	if(!change)
		return;
	em_json_put(change, "text",
			em_json_format("%s: %s",
					em_psap_words(move.to ? move.to : move.from).s, what));
	em_json_put(change, "from", em_json_psap(move.from));
	em_json_put(change, "to", em_json_psap(move.to));
}

typedef struct
{
	em_diff_t *diff;
	em_move_t move;
	em_words_t prefix; /* names the gateway, where there are several */
} pair_t;

static void compare_column(
		const pair_t *pair, const char *column, em_span_t old, em_span_t new)
{
	if(!em_span_equal(old, new))
		report_psap(pair->diff, pair->move,
				em_words("%s%s %.*s -> %.*s", pair->prefix.s, column,
						EM_FMT(old), EM_FMT(new))
						.s);
}

static void compare_words(
		const pair_t *pair, const char *column, em_words_t old, em_words_t new)
{
	compare_column(pair, column, em_span_z(old.s), em_span_z(new.s));
}

static em_span_t fallback_of(const em_psap_t *psap)
{
	return psap->fallback ? psap->fallback->id : EM_SPAN("none");
}

static em_span_t via_of(const em_psap_t *psap)
{
	return em_span_z(psap->via_ibcf ? "ibcf" : "none");
}

static em_span_t keys_of(const em_psap_t *psap)
{
	return psap->keys.len ? psap->keys : EM_SPAN("none");
}

static bool is_open(const em_hours_t *hours, int minute)
{
	return minute < EM_MINUTES_A_WEEK
		   && hours->is_open[minute / 8] & 1U << minute % 8;
}

static em_words_t hours_words(const em_hours_t *hours)
{
	em_words_t words = {""};

	if(!hours)
		return em_words("24/7");
	for(int from = 0, until = 0; from < EM_MINUTES_A_WEEK; from = ++until) {
		int day = from / MINUTES_A_DAY;
		int midnight = day * MINUTES_A_DAY;

		while(is_open(hours, until) && until < midnight + MINUTES_A_DAY)
			until++;
		if(until == from)
			continue;
		words = em_words("%s%.2s %02d:%02d-%02d:%02d ", words.s,
				&"MoTuWeThFrSaSu"[2 * (size_t)day], (from - midnight) / 60,
				from % 60, (until - midnight) / 60, until % 60);
		until--;
	}
	return em_words("%s%s", words.s, hours->zone.name);
}

static em_words_t date_words(int64_t time)
{
	return time == EM_SINCE_EVER || time == EM_FOR_EVER ? em_words("none")
														: em_time_words(time);
}

static em_roster_t roster_of(const em_psap_t *psap)
{
	static const em_service_t sos = {EM_SOS};

	return psap->roster ? *psap->roster
						: (em_roster_t){&sos, EM_SINCE_EVER, EM_FOR_EVER, NULL};
}

static void compare_gateway(const pair_t *pair)
{
	const em_psap_t *old = pair->move.from;
	const em_psap_t *new = pair->move.to;
	em_roster_t was = roster_of(old);
	em_roster_t is = roster_of(new);

	compare_column(pair, "uri", old->uri, new->uri);
	compare_column(pair, "via", via_of(old), via_of(new));
	compare_column(pair, "delivery", em_span_z(em_delivery_name(old->delivery)),
			em_span_z(em_delivery_name(new->delivery)));
	compare_words(pair, "weight", em_words("%u", old->weight),
			em_words("%u", new->weight));
	compare_column(pair, "keys", keys_of(old), keys_of(new));
	compare_words(pair, "hours", hours_words(was.hours), hours_words(is.hours));
	compare_column(pair, "service", em_span_z(was.service->urn),
			em_span_z(is.service->urn));
	compare_words(pair, "Effective", date_words(was.effective),
			date_words(is.effective));
	compare_words(
			pair, "Expire", date_words(was.expire), date_words(is.expire));
}

/* The row of the other side that has this one's URI; a URI that has several
 * rows is paired in their order. NULL if there is none. */
static const em_psap_t *twin_of(
		const em_psap_t *gateway, const em_psap_t *own, const em_psap_t *other)
{
	size_t earlier = 0;

	for(; own != gateway; own = own->next_gateway)
		earlier += em_span_equal(own->uri, gateway->uri);
	for(; other; other = other->next_gateway)
		if(em_span_equal(other->uri, gateway->uri) && !earlier--)
			break;
	return other;
}

static void compare_gateways(em_diff_t *diff, em_move_t psap)
{
	for(const em_psap_t *old = psap.from; old; old = old->next_gateway) {
		pair_t pair = {diff, {old, twin_of(old, psap.from, psap.to)},
				em_words("gateway %.*s ", EM_FMT(old->uri))};

		if(pair.move.to)
			compare_gateway(&pair);
		else
			report_psap(
					diff, pair.move, em_words("%sremoved", pair.prefix.s).s);
	}
	for(const em_psap_t *new = psap.to; new; new = new->next_gateway)
		if(!twin_of(new, psap.to, psap.from))
			report_psap(diff, (em_move_t){NULL, new},
					em_words("gateway %.*s added", EM_FMT(new->uri)).s);
}

static void compare_psap(em_diff_t *diff, const em_psap_t *old)
{
	const em_psap_t *new = em_tables_find_psap(diff->new.tables, old->id);
	pair_t pair = {diff, {old, new}, {""}};

	if(!new) {
		report_psap(diff, pair.move, "removed");
		return;
	}
	if(old->next_gateway || new->next_gateway)
		compare_gateways(diff, pair.move);
	else
		compare_gateway(&pair);
	compare_column(&pair, "fallback", fallback_of(old), fallback_of(new));
}

void em_diff_psaps(em_diff_t *diff)
{
	for(size_t i = 0; i < diff->old.counts.psaps; i++) {
		const em_psap_t *psap = em_tables_psap(diff->old.tables, i);

		if(em_is_first_gateway(&diff->old, psap))
			compare_psap(diff, psap);
	}
	for(size_t i = 0; i < diff->new.counts.psaps; i++) {
		const em_psap_t *psap = em_tables_psap(diff->new.tables, i);

		if(em_is_first_gateway(&diff->new, psap)
				&& !em_tables_find_psap(diff->old.tables, psap->id))
			report_psap(diff, (em_move_t){NULL, psap}, "added");
	}
}
