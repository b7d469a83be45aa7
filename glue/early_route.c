/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "early_route.h"

#include "../../../core/action.h"
#include "../../../core/dset.h"
#include "../../../core/kemi.h"
#include "../../../core/route.h"
#include "../../../core/script_cb.h"

#include "message.h"

static bool is_routable(sip_msg_t *msg)
{
	return em_is_request(msg) && IS_SIP(msg) && msg->via1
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
	if(!(request->rcv.rflags & RECV_F_PREROUTING) || !is_routable(request))
		return EM_NO;
	request->rcv.rflags &= ~RECV_F_PREROUTING;
	ruri_mark_new();
	if(exec_pre_script_cb(request, REQUEST_CB_TYPE)) {
		run(request, route);
		exec_post_script_cb(request, REQUEST_CB_TYPE);
	}
	return EM_YES;
}
