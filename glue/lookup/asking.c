/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "asking.h"

#include "../../location/servers.h"
#include "../counters.h"
#include "../placing.h"
#include "../settings.h"
#include "settings.h"

#define MAX_REFERENCES 8

static void report(const em_call_t *call, const char *what, const char *cause)
{
	em_count(EM_COUNT_LOOKUP_ERRORS);
	em_call_warn(call, "%s failed: %s", what, cause);
}

/* Whoever has the URL can locate the caller, so only its host is logged. */
static void report_unlisted(const em_call_t *call, em_span_t url)
{
	em_origin_t origin;
	em_error_t error;

	if(em_url_origin(url, &origin))
		em_fail(&error, "%s://%.*s:%u is not in held_hosts",
				origin.is_https ? "https" : "http", EM_FMT(origin.host),
				origin.port);
	else
		em_fail(&error, "the URL is malformed or too long");
	report(call, "HELD", error.text);
}

/* Step 5A holds for dereferencing too (RFC 6442 4.2). */
static em_span_t reference_to_follow(sip_msg_t *msg, const em_call_t *call)
{
	em_span_t hosts = em_span_z(em_lookup_settings.held_hosts);
	em_span_t urls[MAX_REFERENCES];
	size_t count;

	if(!hosts.len || em_location_is_known(&call->where->location)
			|| !em_policy_allows_geolocation(
					&em_settings.policy, call->where->consent))
		return EM_NO_SPAN;
	count = em_location_references(
			em_message_of(msg).headers, urls, MAX_REFERENCES);
	for(size_t i = 0; i < count; i++)
		if(em_hosts_allow(hosts, urls[i]))
			return urls[i];
	if(count)
		report_unlisted(call, urls[0]);
	return EM_NO_SPAN;
}

/* callers.csv stands in for a request that says nothing of its place. */
static em_whereabouts_t place_to_ask_for(sip_msg_t *msg, em_call_t *call)
{
	if(!em_whereabouts_are_unknown(call->where)
			|| !em_call_place_caller(call, msg))
		return *call->where;
	return (em_whereabouts_t){
			.location = *call->own_location, .consent = EM_CONSENT_YES};
}

int em_asking_begin(sip_msg_t *request, em_call_t *call,
		const em_asker_t *asker, em_span_t route)
{
	em_span_t url = reference_to_follow(request, call);
	em_whereabouts_t where = place_to_ask_for(request, call);
	em_result_t result = EM_NO_MEMORY;
	int made;

	call->looked_up = true;
	if(!url.len && !em_lookup_can_ask_lost(&call->dialled.service, &where))
		return EM_MISSING;
	made = em_transaction() ? 1 : em_tm.t_newtran(request);
	if(made == 0) /* a retransmission, which tm has dealt with */
		return EM_YES;
	if(made > 0) {
		asker->watch(request, call);
		result = em_lookup_suspend(request, call,
				&(em_question_t){&where, url, asker->within_ms}, route);
	}
	if(result == EM_BUSY)
		report(call, "lookup", "max_lookups are under way");
	else if(result == EM_NO_MEMORY)
		report(call, "lookup", "the transaction cannot be suspended");
	return result;
}

bool em_asking_take_answer(em_call_t *call, const em_lookup_t *lookup)
{
	if(!lookup) {
		report(call, "lookup", "its process did not answer in time");
		return false;
	}
	if(call->where->has_reference)
		em_call_edit_where(call)->location = lookup->where.location;
	if(lookup->held_error.text[0])
		report(call, "HELD", lookup->held_error.text);
	if(!lookup->mapping.uri[0] && lookup->lost_error.text[0])
		report(call, "LoST", lookup->lost_error.text);
	return lookup->mapping.uri[0];
}

static void explain(const em_lookup_t *lookup, em_decision_t *decision)
{
	const em_mapping_t *mapping = &lookup->mapping;
	em_buf_t reason = em_buf_fixed(decision->reason, sizeof(decision->reason));

	decision->source = EM_SOURCE_LOST;
	decision->service =
			mapping->service.urn[0] ? mapping->service : lookup->service;
	em_buf_printf(&reason, "LoST mapped the %s location",
			em_source_name(lookup->place));
	if(lookup->from_cache)
		em_buf_add_z(&reason, ", from the cache");
	if(mapping->warning[0])
		em_buf_printf(&reason, ", with the warning %s", mapping->warning);
}

void em_asking_conclude(
		em_call_t *call, const em_lookup_t *lookup, const em_target_t *target)
{
	if(target)
		explain(lookup, &call->decision);
	else
		report(call, "LoST", "its PSAP cannot be used");
}
