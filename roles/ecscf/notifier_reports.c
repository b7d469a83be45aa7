/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "notifier_reports.h"

#include "../../base/digest.h"
#include "../../glue/admission.h"
#include "../../glue/progress.h"
#include "../../glue/settings.h"
#include "../../glue/store.h"
#include "notifier_calls.h"

#define MAX_KEY 32
/* A refresh may shorten the interval, or bring in a timer. */
#define LOOK_EVERY_S 60

static bool is_followed(const em_call_t *call)
{
	return em_calls_are_followed() && em_span_is(call->method, "INVITE")
		   && !call->is_stateless;
}

/* The pass that comes back from the EATF is the one that meets the LRF. */
void em_ecscf_report_attempt(
		sip_msg_t *request, const em_call_t *call, const em_target_t *target)
{
	em_pass_t *pass;

	if(is_followed(call) && target->hop != EM_HOP_EATF
			&& !em_is_over_share(request)
			&& (pass = em_pass_of_call(call, target, 0, EM_NO_SPAN)))
		em_calls_put(call, pass, false);
}

/* With status 0 shared memory must not be touched, and nothing is known. */
void em_ecscf_report_outcome(
		const em_call_t *call, const em_target_t *target, int status)
{
	sip_msg_t *reply = em_progress_passing_reply();
	em_pass_t *pass;

	if(!status || !is_followed(call))
		return;
	pass = em_pass_of_call(call, target, status,
			reply && status < 300 ? em_to_tag(reply) : EM_NO_SPAN);
	if(pass)
		em_calls_put(call, pass, true);
}

void em_ecscf_report_late_answer(
		const em_call_t *call, const em_target_t *target)
{
	sip_msg_t *reply = em_progress_passing_reply();
	em_pass_t *pass;

	if(reply && is_followed(call)
			&& (pass = em_pass_of_call(call, target, (int)reply->REPLY_STATUS,
						em_to_tag(reply))))
		em_calls_put_beside(pass);
}

/* The same whichever end refreshes. */
static em_span_t timer_key(em_span_t call_id, em_span_t tag,
		em_span_t other_tag, char storage[MAX_KEY])
{
	em_buf_t key = em_buf_fixed(storage, MAX_KEY);
	uint64_t call = em_digest(0, call_id);

	em_buf_add_z(&key, "timer:");
	em_buf_add_uint(&key, em_digest(call, tag) + em_digest(call, other_tag));
	return em_buf_span(&key);
}

/* RFC 3261 15.1.1: a refusal leaves the dialog up, unless the other end is gone
 * or cannot be reached. */
static void on_reply_to_bye(tm_cell_t *t, int type, struct tmcb_params *event)
{
	int status = event->code;

	(void)type;
	if(status / 100 == 2 || status == 408 || status == 430 || status == 477
			|| status == 480 || status == 481)
		em_calls_end(t->uas.request);
}

/* This server's own BYE is final, and one without a transaction has no reply.
 */
static void follow_bye(sip_msg_t *bye)
{
	if(get_route_type() == LOCAL_ROUTE || em_is_over_share(bye))
		em_calls_end(bye);
	else
		em_tm.register_tmcb(
				bye, NULL, TMCB_RESPONSE_READY, on_reply_to_bye, NULL, NULL);
}

/* The answer to a refresh without a transaction will not be seen either, so
 * that session must not be timed out. */
void em_ecscf_report_in_dialog(sip_msg_t *msg)
{
	static msg_ctx_id_t latest;
	char storage[MAX_KEY];

	if(!em_calls_are_followed() || !em_is_request(msg)
			|| msg_ctx_id_match(msg, &latest) == 1)
		return;
	msg_ctx_id_set(msg, &latest);
	if(msg->REQ_METHOD == METHOD_BYE)
		follow_bye(msg);
	else if((msg->REQ_METHOD & (METHOD_INVITE | METHOD_UPDATE))
			&& em_is_over_share(msg))
		em_store_remove(timer_key(
				em_call_id(msg), em_from_tag(msg), em_to_tag(msg), storage));
}

/* In the store, since a refresh may pass another node of the cluster. */
void em_ecscf_report_interval(sip_msg_t *reply, int seconds)
{
	char storage[2][MAX_KEY];
	em_buf_t fields = em_buf_fixed(storage[0], MAX_KEY);
	em_span_t key;

	if(!em_calls_are_followed() || em_is_request(reply))
		return;
	key = timer_key(em_call_id(reply), em_from_tag(reply), em_to_tag(reply),
			storage[1]);
	em_buf_printf(
			&fields, "Ends: %lld\r\n", (long long)time(NULL) + seconds + 1);
	/* An earlier end must not stand, if the new one cannot be stored. */
	if(seconds >= em_settings.dialog_lifetime
			|| !em_store_put(key, em_buf_span(&fields),
					(unsigned)seconds + 2 * LOOK_EVERY_S))
		em_store_remove(key);
}

unsigned em_ecscf_session_left(const em_pass_t *pass)
{
	char storage[MAX_KEY];
	uint64_t now = (uint64_t)time(NULL);
	uint64_t ends;
	em_record_t record;
	bool is_timed;

	if(!em_store_get(timer_key(pass->call_id, pass->caller_tag, pass->psap_tag,
							 storage),
			   &record))
		return LOOK_EVERY_S;
	is_timed =
			em_span_to_uint(em_header_value(record.fields, "Ends"), 10, &ends);
	em_record_free(&record);
	if(!is_timed || ends > now + LOOK_EVERY_S)
		return LOOK_EVERY_S;
	return ends > now ? (unsigned)(ends - now) : 0;
}
