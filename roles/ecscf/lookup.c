/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lookup.h"

#include "../../glue/attempt.h"
#include "../../glue/counters.h"
#include "../../glue/lookup/asking.h"
#include "../../glue/lookup/settings.h"
#include "../../glue/targets.h"
#include "../../sip/redirect.h"
#include "attempts.h"
#include "settings.h"

/* In a failure route: whether the EATF or the LRF has left the choice of a PSAP
 * to us. If not, ecscf_next_psap() has something better to do. */
static bool is_left_to_us(em_call_t *call)
{
	const em_target_t *detour = em_call_target(call);
	em_contact_t contact;
	sip_msg_t *reply;

	if(!detour)
		return true;
	reply = em_attempt_conclude(call);
	if(em_attempt_goes_on(call))
		return false;
	if(detour->hop == EM_HOP_EATF)
		return !*em_ecscf_settings.lrf_uri;
	return !reply || reply->REPLY_STATUS / 100 != 3
		   || !em_contacts_read(em_message_of(reply).headers, &contact, 1);
}

static void on_resume(
		sip_msg_t *msg, em_call_t *call, const em_lookup_t *lookup)
{
	const em_target_t *detour = em_call_target(call);

	/* ecscf_next_psap() would have counted it, had the call gone that way. */
	if(lookup && detour && detour->hop == EM_HOP_LRF)
		em_count(EM_COUNT_LOOKUP_ERRORS);
	if(em_asking_take_answer(call, lookup))
		em_asking_conclude(call, lookup,
				em_targets_add_named(call, em_span_z(lookup->mapping.uri),
						em_span_z(lookup->mapping.name), em_family_of(msg)));
}

static const em_asker_t asker = {.watch = em_ecscf_watch};

int em_ecscf_ask_servers(sip_msg_t *msg, str *route)
{
	em_call_t *call;

	if(!em_lookup_is_on())
		return EM_OFF;
	if(em_attempt_is_cancelled())
		return EM_CANCELLED;
	if(msg->REQ_METHOD & (METHOD_ACK | METHOD_CANCEL))
		return EM_NO;
	call = em_call_open(msg);
	if(!call)
		return EM_NO_MEMORY;
	if(call->looked_up || call->decided || call->in_dialog
			|| call->preferred.len || !is_left_to_us(call))
		return EM_NO;
	return em_asking_begin(msg, call, &asker, em_span_of(route));
}

int em_ecscf_lookup_init(void)
{
	return em_lookup_init(on_resume);
}
