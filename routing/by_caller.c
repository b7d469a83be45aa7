/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "by_caller.h"

#include "../sip/uri.h"

#define MAX_VIAS 16

static bool add_address(em_caller_t *caller, em_span_t text)
{
	if(caller->address_count == EM_COUNT(caller->addresses)
			|| !em_ip_parse(text, &caller->addresses[caller->address_count]))
		return false;
	caller->address_count++;
	return true;
}

static bool add_identity(em_caller_t *caller, em_span_t text)
{
	em_uri_t uri;

	if(caller->identity_count == EM_COUNT(caller->identities)
			|| !em_uri_parse(text, &uri))
		return false;
	caller->identities[caller->identity_count++] = text;
	return true;
}

bool em_caller_add(em_caller_t *caller, em_span_t text)
{
	return add_address(caller, text) || add_identity(caller, text);
}

static void add_identities(
		em_caller_t *caller, em_span_t headers, const char *name)
{
	em_values_t values = em_values(headers, name);
	em_address_t address;

	for(em_span_t value; em_values_next(&values, &value);)
		if(em_address_parse(value, &address))
			add_identity(caller, address.uri);
}

/* Where the next hop saw it come from, which is not the sender's to choose. */
static em_span_t origin_of(em_span_t via)
{
	em_span_t sent_by = em_span_trim(em_span_cut(&via, ';'));
	const char *start = em_span_end(sent_by);
	em_span_t received;

	if(em_param_find(via, "received", &received))
		return received;
	while(start > sent_by.s && !em_is_space(start[-1]))
		start--;
	sent_by = em_span_between(start, em_span_end(sent_by));
	if(em_span_take(&sent_by, "["))
		return em_span_cut(&sent_by, ']');
	return em_span_cut(&sent_by, ':');
}

em_caller_t em_caller_of(em_span_t headers, em_span_t source)
{
	em_caller_t caller = {.identity_count = 0};
	em_values_t values = em_values(headers, "Via");
	em_span_t origins[MAX_VIAS];
	size_t count = 0;

	add_identities(&caller, headers, "P-Asserted-Identity");
	if(!caller.identity_count)
		add_identities(&caller, headers, "From");
	for(em_span_t via; count < MAX_VIAS && em_values_next(&values, &via);
			count++)
		origins[count] = !count && source.len ? source : origin_of(via);
	while(count--)
		add_address(&caller, origins[count]);
	return caller;
}

em_caller_match_t em_caller_find(const em_tables_t *tables,
		const em_caller_t *caller, em_occasion_t occasion, em_caller_row_t *row)
{
	em_caller_match_t match = EM_CALLER_UNKNOWN;
	size_t index = 0;

	for(size_t i = 0; !match && i < caller->identity_count; i++)
		if(em_caller_by_identity(
				   tables, caller->identities[i], occasion, &index))
			match = EM_CALLER_ITSELF;
	for(size_t i = 0; !match && i < caller->address_count; i++)
		if(em_caller_by_network(
				   tables, &caller->addresses[i], occasion, &index))
			match = i ? EM_CALLER_BEHIND : EM_CALLER_ITSELF;
	if(match)
		*row = em_tables_caller(tables, index);
	return match;
}

/* The operator gave this location, whatever source_order says of a caller's. */
static em_decision_t decide_on(const em_tables_t *tables,
		const em_policy_t *policy, em_occasion_t occasion,
		const em_location_t *location)
{
	em_whereabouts_t where = {.location = *location, .consent = EM_CONSENT_YES};
	em_policy_t own = *policy;
	em_decision_t decision;

	own.order[0] = EM_SOURCE_GEODETIC;
	own.order[1] = EM_SOURCE_CIVIC;
	own.order_count = 2;
	em_decide(tables, &own, occasion.service, &where, occasion.now, &decision);
	return decision;
}

void em_decide_by_row(const em_tables_t *tables, const em_policy_t *policy,
		em_occasion_t occasion, const em_caller_row_t *row,
		em_decision_t *decision)
{
	em_decision_t own = {.psap = row->psap, .service = *row->service};
	char reason[2 * sizeof(decision->reason) + 80] = "";
	em_buf_t text = em_buf_fixed(reason, sizeof(reason));

	em_buf_printf(&text, "the caller is on line %zu of callers.csv", row->line);
	if(!row->psap) {
		own = decide_on(tables, policy, occasion, &row->location);
		em_buf_printf(&text, ": %s", own.reason);
	}
	em_buf_printf(&text, "; before that, %s", decision->reason);
	reason[sizeof(decision->reason) - 1] = '\0';
	memcpy(decision->reason, reason, sizeof(decision->reason));
	if(!own.psap)
		return;
	decision->psap = own.psap;
	decision->service = own.service;
	decision->source = EM_SOURCE_CALLER;
}

em_caller_match_t em_decide_by_caller(const em_tables_t *tables,
		const em_policy_t *policy, em_occasion_t occasion,
		const em_caller_t *caller, em_caller_row_t *row,
		em_decision_t *decision)
{
	em_caller_match_t match =
			decision->psap ? EM_CALLER_UNKNOWN
						   : em_caller_find(tables, caller, occasion, row);

	if(match)
		em_decide_by_row(tables, policy, occasion, row, decision);
	return match;
}
