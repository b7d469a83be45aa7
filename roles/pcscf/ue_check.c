/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ue_check.h"

#include "../../glue/call.h"
#include "../../glue/counters.h"
#include "../../location/ue_rules.h"

static int check(sip_msg_t *msg, em_ue_state_t state)
{
	em_span_t ruri = em_span_of(&msg->first_line.u.request.uri);
	char storage[EM_UE_FAULTS_SIZE];
	em_buf_t faults = em_buf_fixed(storage, sizeof(storage));
	em_dialled_t dialled;
	em_call_t *call;

	if(!em_is_initial(msg) || !em_is_emergency_uri(em_ruri(msg), &dialled))
		return EM_NO;
	call = em_call_open(msg);
	if(!call)
		return EM_NO_MEMORY;
	em_ue_check(
			&(em_ue_request_t){ruri, em_message_of(msg), call->where, state},
			&faults);
	call->ue_faults = em_buf_span(&faults);
	em_call_keep(call, &call->ue_faults);
	if(!faults.len)
		return EM_YES;
	em_count(EM_COUNT_UE_FAULTS);
	em_log_request(msg, L_NOTICE, "breaks 24.229 5.1.6.8", faults.s);
	return EM_UE_FAULTY;
}

int em_emergency_check_ue(sip_msg_t *msg)
{
	return check(msg, em_ue_claimed_state(em_message_of(msg).headers));
}

int em_emergency_check_ue_as(sip_msg_t *msg, str *state)
{
	if(em_span_is(em_span_of(state), "registered"))
		return check(msg, EM_UE_REGISTERED);
	if(em_span_is(em_span_of(state), "unregistered"))
		return check(msg, EM_UE_UNREGISTERED);
	LM_ERR("emergency_check_ue_as() takes \"registered\" or "
		   "\"unregistered\"\n");
	return EM_MISSING;
}
