/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From the application server to an E-CSCF, and failing that to default_psap.
 */
#include "../../glue/aim.h"
#include "../../glue/attempt.h"
#include "../../glue/counters.h"
#include "../../glue/detect.h"
#include "../../glue/settings.h"
#include "../../glue/targets.h"
#include "../../sip/uri.h"
#include "as.h"

static void report_attempt(
		sip_msg_t *request, em_call_t *call, const em_target_t *target)
{
	(void)request;
	if(!target->is_default)
		return;
	em_count(EM_COUNT_DEFAULT_ROUTED);
	em_call_warn(call, "no E-CSCF: it goes to default_psap");
}

static void edit_attempt(
		em_edit_t *edit, em_call_t *call, const em_target_t *target)
{
	(void)call;
	if(!target->is_in_route)
		em_edit_remove(edit, "Route");
}

static const em_role_t as = {
		.begin = report_attempt, .edit_attempt = edit_attempt};

static void add_ecscf(em_call_t *call, em_span_t uri, bool is_in_route)
{
	em_target_t target = {.hop = EM_HOP_ECSCF,
			.uri = uri,
			.is_in_route = is_in_route,
			.silence_ms = em_settings.silence_timeout,
			.ring_ms = em_as_settings.as_ring_timeout};

	if(!em_span_is(call->method, "INVITE"))
		target.silence_ms *= EM_PATIENCE_WITHOUT_100;
	if(!uri.len || !em_call_keep(call, &target.uri))
		return;
	target.id = target.uri;
	em_targets_add(call, &target);
}

/* A P-CSCF that sends emergency calls this way has left an E-CSCF in Route. */
int em_as_emerg_select_ecscf(sip_msg_t *msg, str *uri)
{
	em_call_t *call = em_call_open(msg);
	em_target_t last_resort = em_default_target(em_family_of(msg));

	if(!call && em_is_emergency_test(msg) > 0)
		return EM_EXHAUSTED;
	if(!call)
		return em_aim_without_state(msg, &last_resort) ? EM_YES_DEFAULT
													   : EM_NO_MEMORY;
	if(call->attempts)
		return EM_NO;
	if(msg->dst_uri.len)
		add_ecscf(call, em_span_of(&msg->dst_uri), true);
	else if(em_uri_is_routable(em_span_of(uri)))
		add_ecscf(call, em_span_of(uri), false);
	if(!call->dialled.is_test)
		em_targets_add(call, &last_resort);
	call->give_up_ms = em_settings.give_up_timeout;
	return em_attempt_next(msg, call, &as);
}

static bool calls_for_another(int status)
{
	return status / 100 == 3 || status / 100 == 5 || status == 408
		   || status == 480 || status == 482 || status == 483;
}

int em_as_emerg_next_ecscf(sip_msg_t *msg)
{
	em_call_t *call = em_call_find();
	const sip_msg_t *reply;

	if(em_attempt_is_cancelled())
		return EM_CANCELLED;
	if(!call || call->role != &as || !call->attempts)
		return EM_NO;
	reply = em_attempt_conclude(call);
	if(reply && !em_call_target(call)->is_default
			&& !calls_for_another((int)reply->REPLY_STATUS))
		return em_attempt_stop(call);
	return em_attempt_next(msg, call, &as);
}
