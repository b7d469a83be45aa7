/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "early_route.h"

#include "../../../core/action.h"
#include "../../../core/dset.h"
#include "../../../core/forward.h"
#include "../../../core/kemi.h"
#include "../../../core/route.h"
#include "../../../core/script_cb.h"

#include "ends_token.h"
#include "message.h"

/* What the core asks of a message before it runs a route for it. */
static bool is_routable(sip_msg_t *msg)
{
	return (msg->rcv.rflags & RECV_F_PREROUTING) && msg->via1
		   && msg->via1->error == PARSE_OK && msg->callid && msg->cseq
		   && msg->from && msg->to;
}

static void run(sip_msg_t *request, str *route)
{
	str event = str_init("emergency_run_route");
	sr_kemi_eng_t *engine = sr_kemi_eng_get();
	int index = route_lookup(&main_rt, route->s);

	if(index >= 0 && main_rt.rlist[index])
		run_top_route(main_rt.rlist[index], request, NULL);
	else if(engine)
		sr_kemi_route(engine, request, EVENT_ROUTE, route, &event);
}

/* The core runs core:pre-routing outside the script callbacks, with which tm
 * resets its state and lets go of the transaction. */
int em_emergency_run_route(sip_msg_t *request, str *route)
{
	if(!em_is_request(request) || !IS_SIP(request) || !is_routable(request))
		return EM_NO;
	request->rcv.rflags &= ~RECV_F_PREROUTING;
	ruri_mark_new();
	if(exec_pre_script_cb(request, REQUEST_CB_TYPE)) {
		run(request, route);
		exec_post_script_cb(request, REQUEST_CB_TYPE);
	}
	return EM_YES;
}

static bool has_token(const char *text, unsigned len)
{
	return text
		   && em_span_find(em_span(text, len), EM_SPAN(";" EM_ENDS_PARAM "="));
}

/* An initial request leaves with the token, and a later one comes with it. */
static bool is_in_guarded_dialog(sip_msg_t *reply)
{
	int branch = 0;
	const tm_cell_t *t =
			em_tm.t_check(reply, &branch) > 0 ? em_transaction() : NULL;

	if(!t) {
		em_tm.t_sett(T_UNDEFINED, T_BR_UNDEFINED);
		return has_token(reply->buf, reply->len);
	}
	return has_token(t->uac[branch].request.buffer,
				   (unsigned)t->uac[branch].request.buffer_len)
		   || (t->uas.request
				   && has_token(t->uas.request->buf, t->uas.request->len));
}

int em_emergency_pass_reply(sip_msg_t *reply)
{
	bool passes;

	if(em_is_request(reply) || !is_routable(reply))
		return EM_NO;
	passes = is_in_guarded_dialog(reply);
	if(passes && exec_pre_script_cb(reply, ONREPLY_CB_TYPE)) {
		set_route_type(CORE_ONREPLY_ROUTE);
		forward_reply(reply);
		exec_post_script_cb(reply, ONREPLY_CB_TYPE);
	} else if(em_transaction()) {
		em_tm.unref_cell(em_transaction());
		em_tm.t_sett(T_UNDEFINED, T_BR_UNDEFINED);
	}
	return em_answer(passes);
}
