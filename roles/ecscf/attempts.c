/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "attempts.h"

#include "../../glue/aim.h"
#include "../../glue/attempt.h"
#include "../../glue/audit.h"
#include "../../glue/counters.h"
#include "../../glue/detect.h"
#include "../../glue/events.h"
#include "../../glue/progress.h"
#include "../../glue/targets.h"
#include "dialog.h"
#include "eatf.h"
#include "notifier_reports.h"
#include "request.h"
#include "settings.h"
#include "test_call.h"

static bool is_failover(const em_call_t *call, const em_target_t *target)
{
	return call->attempts > 1
		   && !(target[-1].hop == EM_HOP_LRF
				   && call->decision.source == EM_SOURCE_LRF);
}

static void report_attempt(
		sip_msg_t *msg, em_call_t *call, const em_target_t *target)
{
	em_ecscf_report_attempt(msg, call, target);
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

static void on_progress(em_call_t *call, const em_target_t *target)
{
	sip_msg_t *reply = em_progress_passing_reply();

	if(target->hop == EM_HOP_LRF)
		return;
	if(!call->is_session_saved
			|| call->session_saved_for != target->first_branch
			|| call->session.delivery != target->delivery) {
		if(call->is_session_saved)
			em_ecscf_forget_dialog(call);
		call->session.hop = target->hop;
		call->session.delivery = target->delivery;
		call->is_session_saved = true;
		call->session_saved_for = target->first_branch;
		em_ecscf_save_dialog(call);
	}
	if(reply && reply->REPLY_STATUS >= 200)
		em_ecscf_confirm_dialog(call, em_to_tag(reply));
}

static void on_finish(em_call_t *call, const em_target_t *target, int status)
{
	bool failed = status >= 300;

	em_ecscf_report_outcome(call, target, status);
	if(failed && call->is_session_saved)
		em_ecscf_forget_dialog(call);
	/* The call came back from the EATF, and that leg reports it. */
	if(target && target->hop == EM_HOP_EATF && status != 487)
		return;
	if(failed && !call->dialled.is_test)
		em_count(status == 487 ? EM_COUNT_ABANDONED : EM_COUNT_UNANSWERED);
	em_audit(call, target && em_hop_leads_to_psap(target->hop) ? target : NULL,
			status);
}

static const em_role_t ecscf = {.begin = report_attempt,
		.edit_attempt = em_ecscf_edit_attempt,
		.progress = on_progress,
		.late_answer = em_ecscf_report_late_answer,
		.finish = on_finish};

void em_ecscf_watch(sip_msg_t *msg, em_call_t *call)
{
	em_progress_watch(msg, call, &ecscf);
}

/* With no state there is no failover either, so go where someone answers. */
int em_ecscf_aim_without_state(sip_msg_t *msg)
{
	em_target_t target = em_default_target(em_family_of(msg));

	if(em_is_emergency_test(msg) > 0)
		return EM_EXHAUSTED;
	LM_WARN("out of shared memory: a call goes to default_psap\n");
	em_count(EM_COUNT_DEFAULT_ROUTED);
	return em_aim_without_state(msg, &target) ? EM_YES_DEFAULT : EM_NO_MEMORY;
}

/* The script has nothing left to do, as after a CANCEL. */
static int end_test(sip_msg_t *msg, em_call_t *call)
{
	call->role = &ecscf;
	em_call_finish(call, NULL, EM_TEST_STATUS);
	em_ecscf_answer_test(msg, call);
	return EM_CANCELLED;
}

int em_ecscf_try_next(sip_msg_t *msg, em_call_t *call)
{
	int result;

	call->give_up_ms = em_settings.give_up_timeout;
	if(call->dialled.is_test && call->decided)
		em_ecscf_divert_test(call, em_family_of(msg));
	result = em_attempt_next(msg, call, &ecscf);
	if(result == EM_EXHAUSTED && call->test_result.len)
		return end_test(msg, call);
	if(result == EM_EXHAUSTED && call->decided) {
		em_call_warn(call, "every PSAP has failed, default_psap included");
		em_ecscf_end_first_pass(msg);
	}
	return result;
}

int em_ecscf_detour(sip_msg_t *msg, em_target_t target)
{
	em_call_t *call = em_call_open(msg);
	int result;

	if(!call)
		return EM_NO_MEMORY;
	target.id = em_span_z(em_hop_name(target.hop));
	if(target.hop == EM_HOP_EATF ? call->dialled.is_test : call->preferred.len)
		return EM_NO;
	if(call->target_count > call->attempts || call->decided
			|| !em_targets_add(call, &target))
		return EM_NO;
	result = em_ecscf_try_next(msg, call);
	return result == EM_EXHAUSTED ? EM_MISSING : result;
}
