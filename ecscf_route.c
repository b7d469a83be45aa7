/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where an initial request goes: 24.229 5.11.2 steps 1D and 5 to 8, and
 * the failover of 5.11.3. */
#include "ecscf.h"

#include "glue/attempt.h"
#include "glue/audit.h"
#include "glue/counters.h"
#include "glue/events.h"
#include "glue/settings.h"
#include "glue/targets.h"

static void on_progress(em_call_t *call, const em_target_t *target)
{
	sip_msg_t *reply = em_attempt_passing_reply();

	if(target->hop == EM_HOP_LRF)
		return;
	if(call->session_saved_for != target) {
		if(call->session_saved_for)
			em_ecscf_forget_dialog(call);
		call->session.hop = target->hop;
		call->session_saved_for = target;
		em_ecscf_save_dialog(call);
	}
	if(reply && reply->REPLY_STATUS >= 200)
		em_ecscf_confirm_dialog(call, em_to_tag(reply));
}

static void on_finish(em_call_t *call, const em_target_t *target, int status)
{
	bool failed = status >= 300;

	if(failed && call->session_saved_for)
		em_ecscf_forget_dialog(call);
	/* The call came back from the EATF, and that leg reports it. */
	if(target && target->hop == EM_HOP_EATF && status != 487)
		return;
	if(failed && status != 487)
		em_count(EM_COUNT_UNANSWERED);
	em_audit(call, target && em_hop_leads_to_psap(target->hop) ? target : NULL,
			status);
}

static const em_role_t ecscf = {.edit_attempt = em_ecscf_edit_attempt,
		.progress = on_progress,
		.finish = on_finish};

void em_ecscf_watch(sip_msg_t *msg, em_call_t *call)
{
	em_attempt_watch(msg, call, &ecscf);
}

static int family_of(const sip_msg_t *msg)
{
	return (int)msg->rcv.dst_ip.af;
}

/* Steps 1a, 6a, 6b and 8 */
static bool aim(sip_msg_t *msg, em_span_t ruri, const em_target_t *target)
{
	const em_span_t routes[] = {target->hop == EM_HOP_IBCF
										? em_span_z(em_settings.ibcf_uri)
										: EM_NO_SPAN,
			target->in_pstn ? em_span_z(em_settings.bgcf_uri) : target->uri,
			target->hop == EM_HOP_EATF ? em_span_z(em_settings.eatf_return_uri)
									   : EM_NO_SPAN};

	return em_attempt_aim(msg, target->in_pstn ? target->uri : ruri, routes,
			EM_COUNT(routes));
}

/* With no state there is no failover either, so go where someone answers. */
static int aim_without_state(sip_msg_t *msg)
{
	em_target_t target = em_default_target(family_of(msg));

	LM_WARN("out of shared memory: a call goes to default_psap\n");
	em_count(EM_COUNT_DEFAULT_ROUTED);
	return aim(msg, EM_NO_SPAN, &target) ? EM_YES_DEFAULT : EM_NO_MEMORY;
}

static bool is_failover(const em_call_t *call, const em_target_t *target)
{
	return call->attempts > 1
		   && !(target[-1].hop == EM_HOP_LRF
				   && call->decision.source == EM_SOURCE_LRF);
}

static void report_attempt(sip_msg_t *msg, em_call_t *call, em_target_t *target)
{
	if(is_failover(call, target)) {
		em_count(EM_COUNT_FAILOVERS);
		em_call_warn(call, "%.*s failed with %d, trying %.*s",
				EM_FMT(target[-1].id), target[-1].status, EM_FMT(target->id));
	} else if(target->is_default) {
		em_call_warn(call, "goes to default_psap: %s",
				call->decision.source == EM_SOURCE_DEFAULT
						? call->decision.reason
						: "no PSAP for its location is available");
	}
	if(target->is_default) {
		em_count(EM_COUNT_DEFAULT_ROUTED);
		em_event_default_psap(msg);
	}
}

static int try_next(sip_msg_t *msg, em_call_t *call)
{
	em_target_t *target = em_attempt_start(call);

	if(!target) {
		em_call_warn(call, "every PSAP has failed, default_psap included");
		em_ecscf_end_first_pass(msg);
		return EM_EXHAUSTED;
	}
	em_ecscf_watch(msg, call);
	report_attempt(msg, call, target);
	if(!aim(msg, call->ruri, target))
		return EM_NO_MEMORY;
	return target->is_default ? EM_YES_DEFAULT : EM_YES;
}

static void close_decision(sip_msg_t *msg, em_call_t *call)
{
	const em_whereabouts_t *where = &call->where;

	em_targets_add_default(call, family_of(msg));
	call->decided = true;
	em_count(EM_COUNT_CALLS);
	em_count_source(call->decision.source);
	if(!call->caller.len)
		em_count(EM_COUNT_NO_CALLBACK_NUMBER);
	if(!em_location_is_known(&where->location) && !where->access_count
			&& where->last_cell.kind == EM_ACCESS_UNKNOWN)
		em_count(EM_COUNT_NO_LOCATION);
	if(where->problem[0]) {
		em_count(EM_COUNT_LOCATION_ERRORS);
		em_call_warn(call, "location left out: %s", where->problem);
	}
}

/* Steps 5, 5A and 6. The tables back up a LoST server's answer. */
static void decide(sip_msg_t *msg, em_call_t *call)
{
	em_decision_t local;

	em_targets_add_from_tables(call, family_of(msg), &local);
	if(call->decision.source != EM_SOURCE_LOST)
		call->decision = local;
	close_decision(msg, call);
}

int em_ecscf_select_psap(sip_msg_t *msg)
{
	em_call_t *call = em_call_open(msg);
	const em_target_t *target;

	if(!call)
		return aim_without_state(msg);
	if(!call->decided) {
		decide(msg, call);
		return try_next(msg, call);
	}
	target = em_call_target(call);
	if(!target)
		return EM_EXHAUSTED;
	if(!aim(msg, call->ruri, target))
		return EM_NO_MEMORY;
	return target->is_default ? EM_YES_DEFAULT : EM_YES;
}

int em_ecscf_detour(sip_msg_t *msg, em_target_t target)
{
	em_call_t *call = em_call_open(msg);

	if(!call)
		return EM_NO_MEMORY;
	target.id = em_span_z(em_hop_name(target.hop));
	if(call->target_count > call->attempts || call->decided
			|| !em_targets_add(call, &target))
		return EM_NO;
	return try_next(msg, call);
}

/* Step 1D */
int em_ecscf_route_lrf(sip_msg_t *msg)
{
	if(!*em_settings.lrf_uri)
		return EM_OFF;
	return em_ecscf_detour(msg, (em_target_t){.hop = EM_HOP_LRF,
										.uri = em_span_z(em_settings.lrf_uri),
										.silence_ms = em_settings.lrf_timeout,
										.ring_ms = em_settings.lrf_timeout});
}

/* 5.11.3 */
static void follow_lrf(sip_msg_t *msg, em_call_t *call, sip_msg_t *reply)
{
	bool redirected = reply && reply->REPLY_STATUS / 100 == 3;

	if(redirected && em_ecscf_take_contacts(call, reply, family_of(msg))) {
		call->decision = (em_decision_t){.source = EM_SOURCE_LRF,
				.service = call->dialled.service,
				.reason = "the LRF redirected the call"};
		close_decision(msg, call);
		return;
	}
	em_count(EM_COUNT_LOOKUP_ERRORS);
	if(redirected)
		em_call_warn(call, "the LRF named no usable PSAP");
}

/* Only a PSAP may refuse a call for good. Through the EATF, it is the second
 * pass that knows. */
static bool is_last_word(const em_call_t *call, const em_target_t *failed)
{
	if(failed->hop == EM_HOP_EATF)
		return call->decided;
	return failed->hop != EM_HOP_LRF && failed->status >= 600;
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
	if(failed && is_last_word(call, failed)) {
		em_ecscf_end_first_pass(msg);
		return EM_FINAL;
	}
	if(failed && failed->hop == EM_HOP_LRF && !call->decided)
		follow_lrf(msg, call, reply);
	if(failed && failed->hop == EM_HOP_EATF
			&& (result = em_ecscf_route_lrf(msg)) > 0)
		return result;
	if(!call->decided)
		decide(msg, call);
	return try_next(msg, call);
}
