/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "progress.h"

#include "../../../modules/tm/timer.h"

#include "../base/clock.h"
#include "counters.h"
#include "lumps.h"
#include "pacer.h"
#include "ring_time.h"
#include "settings.h"
#include "targets.h"
#include "transaction.h"
#include "transport.h"

#define PKG_FOR_EDITS (8UL * 1024)

static sip_msg_t *passing_reply;

static ticks_t timer(int ms, ticks_t otherwise)
{
	return ms ? MS_TO_TICKS((ticks_t)ms) : otherwise;
}

/* Impatience is only of use while there is somewhere else to go. */
static void set_timers(tm_cell_t *t, em_call_t *call, const em_target_t *target)
{
	bool is_detour = em_target_is_detour(target);
	bool has_room = em_branches_left(t) > 1;
	bool has_address = target->addresses_tried < target->address_count;
	bool any_left = has_room
					&& (is_detour || has_address
							|| call->attempts < call->target_count);
	bool live_left =
			any_left
			&& (is_detour || has_address || em_targets_have_alternative(call));
	bool is_paced = em_settings.keep_passed_over && em_pacer_watch(t, call)
					&& !is_detour;

	if(!call->tm_fr) {
		call->tm_fr = t->fr_timeout;
		call->tm_fr_inv = t->fr_inv_timeout;
	}
	call->has_short_timer = !is_paced && live_left && target->ring_ms;
	t->fr_timeout = timer(
			!is_paced && (any_left || call->is_hasty) ? target->silence_ms : 0,
			call->tm_fr);
	t->fr_inv_timeout =
			timer(call->has_short_timer ? target->ring_ms : 0, call->tm_fr_inv);
}

/* Edits must not take the memory in which tm is about to build the request. */
static bool has_room_for_edits(const em_call_t *call, const sip_msg_t *request)
{
	unsigned long left = pkg_available(); /* 0 where pkg is libc's heap */

	if(left == 0 || left >= PKG_FOR_EDITS + 3UL * request->len)
		return true;
	em_call_warn(call, "out of private memory: its headers go on unedited");
	return false;
}

void em_progress_edit(sip_msg_t *request, em_call_t *call)
{
	em_edit_t edit;

	if(!call->role->edit_attempt || !has_room_for_edits(call, request))
		return;
	edit = em_edit_begin(request);
	call->role->edit_attempt(&edit, call, em_call_target(call));
	em_edit_commit(&edit);
}

static void on_branch(tm_cell_t *t, em_call_t *call, sip_msg_t *request)
{
	const em_target_t *target = em_call_target(call);

	if(!target)
		return;
	call->branches[t->nr_of_outgoings] = (em_branch_t){
			.since = em_clock_ms(), .may_use_tcp = call->may_use_tcp};
	/* Else one target's 6xx would cancel another that is ringing. */
	if(em_settings.keep_passed_over)
		t->flags |= T_DISABLE_6xx;
	set_timers(t, call, target);
	em_lumps_settle(request);
	em_progress_edit(request, call);
}

static void restore_timers(tm_cell_t *t, em_call_t *call)
{
	call->has_short_timer = false;
	t->fr_timeout = call->tm_fr;
	t->fr_inv_timeout = call->tm_fr_inv;
}

void em_progress_be_patient(tm_cell_t *t, em_call_t *call)
{
	if(!call->tm_fr || t->nr_of_outgoings == 0)
		return;
	restore_timers(t, call);
	restart_rb_fr(&t->uac[t->nr_of_outgoings - 1].request, call->tm_fr_inv);
}

/* tm discards a 2xx from a branch that it has timed out, and would leave a call
 * taker who has picked up with nobody on the line (RFC 3261 16.7 step 5). */
static void reopen_branch(tm_cell_t *t, int branch)
{
	struct ua_client *uac = &t->uac[branch];

	if(t->uas.status < 200 && !(t->flags & T_ASYNC_SUSPENDED)
			&& (uac->request.flags & F_RB_TIMEOUT))
		__sync_bool_compare_and_swap(&uac->last_received, 408, 100);
}

/* True if the branch has come a step further. */
static bool note_reply(em_branch_t *branch, em_heard_t heard)
{
	if(heard <= branch->heard)
		return false;
	branch->since = em_clock_ms();
	branch->heard = (uint8_t)heard;
	return true;
}

/* tm restarts its timer after each provisional reply, however often it comes.
 */
static void keep_deadline(
		tm_cell_t *t, const em_branch_t *branch, const em_target_t *target)
{
	int64_t left_ms = branch->since + target->ring_ms - em_clock_ms();

	t->fr_inv_timeout = left_ms > 0 ? MS_TO_TICKS((ticks_t)left_ms) : 1;
}

/* A PSAP that rings is left to ring. */
static void on_reply_in(tm_cell_t *t, em_call_t *call, sip_msg_t *reply)
{
	int index = em_tm.t_gett_branch();
	const em_target_t *target = em_target_of_branch(call, index);
	unsigned status = reply->REPLY_STATUS;
	em_branch_t *branch;
	bool rings;

	if(!target || !call->tm_fr || get_cseq(reply)->method_id == METHOD_CANCEL)
		return;
	branch = &call->branches[index];
	rings = status >= 180 && status < 300 && target->hop != EM_HOP_LRF;
	call->has_rung |= rings;
	if(rings)
		em_ring_time_stop(call, target);
	if(em_pacer_awaits_tcp(t, call, index))
		em_transport_try_tcp_again(&t->uac[index].request.dst);
	if(!note_reply(branch, rings ? EM_HEARD_RINGING : EM_HEARD_TRYING)
			&& call->has_short_timer && index == t->nr_of_outgoings - 1)
		keep_deadline(t, branch, target);
	if(rings && status >= 200)
		reopen_branch(t, index);
	if(rings && index == t->nr_of_outgoings - 1)
		restore_timers(t, call);
}

/* tm reports a 180 and the 200 behind it from two workers at once, outside its
 * reply lock. */
static void report_progress(
		tm_cell_t *t, em_call_t *call, const em_target_t *target, int status)
{
	em_transaction_lock(t);
	if(status >= 200 || t->uas.status < 200)
		call->role->progress(call, target);
	em_transaction_unlock(t);
}

static void on_reply_out(tm_cell_t *t, em_call_t *call, int status)
{
	/* A target that timed out may still answer first. */
	em_target_t *target =
			status < 300 ? em_target_of_branch(call, t->relayed_reply_branch)
						 : em_call_target(call);

	if(call->finished) {
		/* relayed_reply_branch stays that of the first answer. */
		target = em_target_of_branch(call, em_tm.t_gett_branch());
		if(status / 100 == 2 && target && call->role->late_answer)
			call->role->late_answer(call, target);
		return;
	}
	if(status > 100 && status < 300 && target && call->role->progress)
		report_progress(t, call, target, status);
	if(status < 200)
		return;
	if(target)
		em_target_record(target, status);
	/* A refusal that crosses the CANCEL is no unanswered call. */
	em_call_finish(call, target,
			status >= 300 && (t->flags & T_CANCELED) ? 487 : status);
}

/* tm reads the code from the transaction, where another worker may already
 * have put that of the final reply. */
static int status_of(const struct tmcb_params *event)
{
	if(passing_reply && passing_reply->REPLY_STATUS < 200)
		return (int)passing_reply->REPLY_STATUS;
	return event->code;
}

static void on_tm_event(tm_cell_t *t, int type, struct tmcb_params *event)
{
	em_call_t *call = em_call_find();

	if(!call || !call->role)
		return;
	if(type == TMCB_REQUEST_FWDED) {
		on_branch(t, call, event->req);
	} else if(type == TMCB_RESPONSE_IN) {
		em_transaction_lock(t);
		on_reply_in(t, call, event->rpl);
		em_transaction_unlock(t);
	} else {
		passing_reply = event->rpl == FAKED_REPLY ? NULL : event->rpl;
		on_reply_out(t, call, status_of(event));
		passing_reply = NULL;
	}
}

sip_msg_t *em_progress_passing_reply(void)
{
	return passing_reply;
}

void em_progress_watch(
		sip_msg_t *request, em_call_t *call, const em_role_t *role)
{
	const int events = TMCB_REQUEST_FWDED | TMCB_RESPONSE_IN
					   | TMCB_RESPONSE_READY | TMCB_LOCAL_COMPLETED;

	if(!call->role)
		em_ring_time_start(call, request);
	if(!call->role
			&& em_tm.register_tmcb(
					   request, NULL, events, on_tm_event, NULL, NULL)
					   <= 0) {
		em_count(EM_COUNT_MEMORY_ERRORS);
		em_call_warn(call, "out of shared memory: its headers go on unedited");
	}
	call->role = role;
}
