/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The E-CSCF's procedures, in the order of 24.229 5.11.2, then the failover of
 * 5.11.3. What they are made of is in roles/ecscf/. A step for an initial
 * request records a decision; the edits follow with each attempt. */
#include "glue/attempt.h"
#include "glue/counters.h"
#include "glue/ecall.h"
#include "glue/placing.h"
#include "glue/targets.h"
#include "roles/ecscf/attempts.h"
#include "roles/ecscf/charging.h"
#include "roles/ecscf/dialog.h"
#include "roles/ecscf/eatf.h"
#include "roles/ecscf/ecscf.h"
#include "roles/ecscf/identity.h"
#include "roles/ecscf/lookup.h"
#include "roles/ecscf/lrf.h"
#include "roles/ecscf/session_timer.h"
#include "roles/ecscf/settings.h"
#include "roles/ecscf/test_call.h"
#include "sip/identity.h"

/* Step 1 */
int em_ecscf_route_eatf(sip_msg_t *msg)
{
	em_span_t headers = em_message_of(msg).headers;
	uint32_t device;

	if(!*em_ecscf_settings.eatf_uri)
		return EM_OFF;
	if(msg->REQ_METHOD != METHOD_INVITE)
		return EM_NO;
	if(!em_ecscf_came_from_access_side(headers)) {
		em_ecscf_begin_second_pass(msg);
		return EM_NO;
	}
	if(!em_device_from_contact(headers, &device))
		return EM_MISSING;
	return em_ecscf_detour(msg,
			(em_target_t){.hop = EM_HOP_EATF,
					.uri = em_span_z(em_ecscf_settings.eatf_uri),
					.way_back = em_span_z(em_ecscf_settings.eatf_return_uri),
					.silence_ms = em_settings.silence_timeout,
					.ring_ms = em_ecscf_settings.eatf_timeout});
}

/* Step 1A is the script's loose_route(). */

/* Steps 1B, 1C and 2 to 4, and the paragraphs on later messages */
int em_ecscf_charging(sip_msg_t *msg)
{
	em_call_t *call = em_ecscf_call(msg);

	if(em_is_initial(msg))
		return call ? em_ecscf_save_charging(msg, call) : EM_NO_MEMORY;
	return call ? em_ecscf_follow_charging(msg, call) : EM_NO;
}

/* Step 1D */
int em_ecscf_route_lrf(sip_msg_t *msg)
{
	if(!*em_ecscf_settings.lrf_uri)
		return EM_OFF;
	return em_ecscf_detour(
			msg, (em_target_t){.hop = EM_HOP_LRF,
						 .uri = em_span_z(em_ecscf_settings.lrf_uri),
						 .silence_ms = em_ecscf_settings.lrf_timeout,
						 .ring_ms = em_ecscf_settings.lrf_timeout});
}

/* Step 5, note 3: a location by reference, and a LoST server */
int em_ecscf_lookup(sip_msg_t *msg, str *route)
{
	return em_ecscf_ask_servers(msg, route);
}

static void close_decision(em_call_t *call)
{
	const em_whereabouts_t *where = call->where;

	call->decided = true;
	em_count(call->dialled.is_test ? EM_COUNT_TEST_CALLS : EM_COUNT_CALLS);
	if(call->dialled.is_test)
		return;
	em_count_source(call->decision.source);
	if(!call->caller.len)
		em_count(EM_COUNT_NO_CALLBACK_NUMBER);
	if(call->decision.left_location_unused)
		em_count(EM_COUNT_LOCATION_UNUSED);
	if(em_whereabouts_are_unknown(where))
		em_count(EM_COUNT_NO_LOCATION);
	if(where->problem[0]) {
		em_count(EM_COUNT_LOCATION_ERRORS);
		em_call_warn(call, "location left out: %s", where->problem);
	}
}

/* The tables back up the script's choice, and a LoST server's answer. */
static void decide(sip_msg_t *msg, em_call_t *call)
{
	em_caller_t caller = em_caller_of_request(msg);
	em_decision_t local;

	if(call->preferred.len && em_targets_add_preferred(call, em_family_of(msg)))
		call->decision = (em_decision_t){.source = EM_SOURCE_SCRIPT,
				.service = call->dialled.service,
				.reason = "the script put this PSAP first"};
	em_targets_add_from_tables(call, em_family_of(msg), &caller, &local);
	if(call->decision.source != EM_SOURCE_LOST
			&& call->decision.source != EM_SOURCE_SCRIPT)
		call->decision = local;
	close_decision(call);
}

/* Steps 5, 5A, 6 and 8 */
int em_ecscf_select_psap(sip_msg_t *msg)
{
	em_call_t *call = em_call_open(msg);

	if(!call)
		return em_ecscf_aim_without_state(msg);
	if(call->decided)
		return em_attempt_aim_again(msg, call);
	decide(msg, call);
	return em_ecscf_try_next(msg, call);
}

/* Steps 9 and 10 are the script's record_route() and dlg_manage(). */

/* Step 11 */
int em_ecscf_callback_number(sip_msg_t *msg)
{
	em_span_t headers = em_message_of(msg).headers;
	char storage[260];
	em_buf_t identity = em_buf_fixed(storage, sizeof(storage));
	em_call_t *call;
	uint32_t digits;

	if(!*em_ecscf_settings.callback_uri)
		return EM_OFF;
	if(!em_is_initial(msg)
			|| em_header_value(headers, "P-Asserted-Identity").len)
		return EM_NO;
	if(!em_device_from_contact(headers, &digits)
			&& !em_device_from_preferred_identity(headers, &digits))
		digits = em_digits_without_device(headers);
	call = em_call_open(msg);
	if(!call)
		return EM_NO_MEMORY;
	em_buf_add_char(&identity, '<');
	em_callback_uri_write(
			em_span_z(em_ecscf_settings.callback_uri), digits, &identity);
	em_buf_add_char(&identity, '>');
	call->callback_identity = em_buf_span(&identity);
	return em_call_keep(call, &call->callback_identity) ? EM_YES : EM_NO_MEMORY;
}

/* Step 12, and step 1c */
int em_ecscf_mark_cpc(sip_msg_t *msg)
{
	em_call_t *call;

	if(!em_ecscf_settings.mark_cpc)
		return EM_OFF;
	if(!em_is_initial(msg))
		return EM_NO;
	call = em_call_open(msg);
	if(!call)
		return EM_NO_MEMORY;
	call->mark_cpc = true;
	return EM_YES;
}

/* Step 13 is the script's t_relay(). */

/* Note 8; a 405 must say what is allowed (RFC 3261 21.4.6). */
int em_ecscf_method_allowed(sip_msg_t *msg)
{
	static const char *const others[] = {"OPTIONS", "PRACK", "UPDATE", "INFO",
			"MESSAGE", "SUBSCRIBE", "NOTIFY", "PUBLISH", "REFER"};
	em_span_t refused = em_span_z(em_ecscf_settings.refused_methods);
	char storage[160];
	em_buf_t allow = em_buf_fixed(storage, sizeof(storage));

	if(!em_list_has(refused, em_span_of(&msg->first_line.u.request.method)))
		return EM_YES;
	em_buf_add_z(&allow, "Allow: INVITE, ACK, CANCEL, BYE");
	for(size_t i = 0; i < EM_COUNT(others); i++)
		if(!em_list_has(refused, em_span_z(others[i])))
			em_buf_printf(&allow, ", %s", others[i]);
	em_buf_add_z(&allow, "\r\n");
	em_reply_add_header(msg, em_buf_span(&allow));
	return EM_NO;
}

/* "When the E-CSCF receives any 1xx or 2xx response" */
int em_rewrite_emergency_pai(sip_msg_t *msg)
{
	const em_call_t *call = em_is_request(msg) ? NULL : em_ecscf_call(msg);
	em_number_t number;
	em_edit_t edit;

	if(em_is_request(msg) || msg->REPLY_STATUS >= 300
			|| (call && call->from_psap))
		return EM_NO;
	if(call && call->session.number.digits[0])
		number = call->session.number;
	else if(!em_ecscf_number_without_state(msg, &number))
		return EM_MISSING;
	edit = em_edit_begin(msg);
	if(call && call->test_result.len)
		em_ecscf_edit_test(&edit, call);
	else
		em_ecscf_edit_reply_identity(&edit, &number);
	return em_edit_commit(&edit);
}

/* A PSAP repeats its 2xx for 32 s, and tm keeps the transaction for 5. A call
 * from a source that is over its share has neither that nor a record. */
int em_ecscf_on_any_reply(sip_msg_t *reply)
{
	int branch;

	if(!em_ecscf_settings.edit_late_answers || reply->REPLY_STATUS <= 100
			|| reply->REPLY_STATUS >= 300 || em_tm.t_check(reply, &branch) != 0)
		return 1;
	em_rewrite_emergency_pai(reply);
	if(em_ecscf_call(reply)) {
		em_ecscf_charging(reply);
		em_ecscf_apply_delivery(reply);
		em_ecscf_apply_privacy(reply);
	}
	return 1; /* it goes on */
}

/* "The E-CSCF may require the periodic refreshment of the session" */
int em_ecscf_session_timer(sip_msg_t *msg)
{
	return em_ecscf_edit_session_timer(msg);
}

/* 5.11.3: the LRF's answer, and the next PSAP when one fails */

static void follow_lrf(sip_msg_t *msg, em_call_t *call, sip_msg_t *reply)
{
	bool redirected = reply && reply->REPLY_STATUS / 100 == 3;

	if(redirected && em_ecscf_take_contacts(call, reply, em_family_of(msg))) {
		call->decision = (em_decision_t){.source = EM_SOURCE_LRF,
				.service = call->dialled.service,
				.reason = "the LRF redirected the call"};
		if(em_whereabouts_are_unknown(call->where))
			em_call_place_caller(call, msg);
		close_decision(call);
		return;
	}
	em_count(EM_COUNT_LOOKUP_ERRORS);
	if(redirected)
		em_call_warn(call, "the LRF named no usable PSAP");
}

/* 5.1.6.11.2: a PSAP has the vehicle's data, and wants no call. Of several
 * branches, tm might choose another's refusal for the vehicle. */
static bool ends_ecall(sip_msg_t *msg, em_call_t *call)
{
	const tm_cell_t *t = em_transaction();
	const sip_msg_t *acknowledgement = em_ecall_acknowledgement(t, call);

	if(acknowledgement && t->nr_of_outgoings > 1)
		em_ecall_pass_on(msg, acknowledgement);
	return acknowledgement != NULL;
}

/* Only a PSAP may refuse a call for good. Through the EATF, it is the second
 * pass that knows. */
static bool is_last_word(const em_call_t *call, const em_target_t *failed)
{
	if(failed->hop == EM_HOP_EATF)
		return call->decided;
	if(failed->hop == EM_HOP_LRF || call->dialled.is_test)
		return false;
	return failed->status >= 600 && !em_ecscf_settings.failover_on_6xx;
}

/* After a detour that has failed or been answered. EM_NO to go on to a PSAP. */
static int leave_detour(sip_msg_t *msg, em_call_t *call, sip_msg_t *reply)
{
	em_hop_t hop = em_call_target(call)->hop;
	int result = hop == EM_HOP_EATF ? em_ecscf_route_lrf(msg) : EM_NO;

	if(hop == EM_HOP_LRF)
		follow_lrf(msg, call, reply);
	return result > 0 || result == EM_WAITING ? result : EM_NO;
}

int em_ecscf_next_psap(sip_msg_t *msg)
{
	em_call_t *call = em_call_find();
	const em_target_t *failed;
	sip_msg_t *reply;
	int result;

	if(em_attempt_is_cancelled())
		return EM_CANCELLED;
	if(!call || call->in_dialog)
		return EM_NO;
	failed = em_call_target(call);
	reply = em_attempt_conclude(call);
	if(failed && (ends_ecall(msg, call) || is_last_word(call, failed))) {
		em_ecscf_end_first_pass(msg);
		return em_attempt_stop(call);
	}
	if(em_attempt_goes_on(call)) {
		result = em_ecscf_try_next(msg, call);
		if(result != EM_EXHAUSTED || call->decided)
			return result;
	}
	if(failed && !call->decided
			&& (result = leave_detour(msg, call, reply)) != EM_NO)
		return result;
	if(!call->decided)
		decide(msg, call);
	return em_ecscf_try_next(msg, call);
}
