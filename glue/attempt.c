/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "attempt.h"

#include "../../../core/dset.h"
#include "../../../core/pt.h"
#include "../../../modules/tm/timer.h"

#include "../sip/uri.h"
#include "counters.h"
#include "targets.h"

#define STATUS_NOT_SENT 477 /* as tm has it */
#define PKG_FOR_EDITS (8UL * 1024)

static sip_msg_t *passing_reply;

static em_target_t *target_of_branch(em_call_t *call, int branch)
{
	for(size_t i = call->attempts; i > 0; i--)
		if(call->targets[i - 1].first_branch <= branch)
			return &call->targets[i - 1];
	return NULL;
}

static ticks_t timer(int ms, ticks_t otherwise)
{
	return ms ? MS_TO_TICKS((ticks_t)ms) : otherwise;
}

/* Impatience is only of use while there is somewhere else to go. */
static void set_timers(tm_cell_t *t, em_call_t *call, const em_target_t *target)
{
	bool is_detour = target->hop == EM_HOP_LRF || target->hop == EM_HOP_EATF;
	bool has_room = (unsigned)t->nr_of_outgoings + 1 < sr_dst_max_branches;
	bool any_left =
			has_room && (is_detour || call->attempts < call->target_count);
	bool live_left =
			any_left && (is_detour || em_targets_have_alternative(call));

	if(!call->tm_fr) {
		call->tm_fr = t->fr_timeout;
		call->tm_fr_inv = t->fr_inv_timeout;
	}
	t->fr_timeout = timer(any_left ? target->silence_ms : 0, call->tm_fr);
	t->fr_inv_timeout = timer(live_left ? target->ring_ms : 0, call->tm_fr_inv);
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

static void on_branch(tm_cell_t *t, em_call_t *call, sip_msg_t *request)
{
	const em_target_t *target = em_call_target(call);
	em_edit_t edit;

	if(!target)
		return;
	set_timers(t, call, target);
	if(!call->role->edit_attempt || !has_room_for_edits(call, request))
		return;
	edit = em_edit_begin(request);
	call->role->edit_attempt(&edit, call, target);
	em_edit_commit(&edit);
}

static void restore_timers(tm_cell_t *t, const em_call_t *call)
{
	t->fr_timeout = call->tm_fr;
	t->fr_inv_timeout = call->tm_fr_inv;
}

void em_attempt_be_patient(tm_cell_t *t, em_call_t *call)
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

/* A PSAP that rings is left to ring. tm restarts the timer after this. */
static void on_reply_in(tm_cell_t *t, em_call_t *call, sip_msg_t *reply)
{
	int branch = em_tm.t_gett_branch();
	const em_target_t *target = target_of_branch(call, branch);

	if(reply->REPLY_STATUS < 180 || !target || !call->tm_fr
			|| target->hop == EM_HOP_LRF
			|| get_cseq(reply)->method_id == METHOD_CANCEL)
		return;
	if(reply->REPLY_STATUS / 100 == 2)
		reopen_branch(t, branch);
	if(target == em_call_target(call))
		restore_timers(t, call);
}

static void record_status(em_target_t *target, int status)
{
	int none = 0;

	if(!__atomic_compare_exchange_n(&target->status, &none, status, false,
			   __ATOMIC_RELAXED, __ATOMIC_RELAXED)
			|| !target->health || status == 487)
		return;
	__atomic_add_fetch(
			status < 300 ? &target->health->answered : &target->health->failed,
			1, __ATOMIC_RELAXED);
}

/* tm reports a 180 and the 200 behind it from two workers at once, outside its
 * reply lock. That lock is re-entrant, but tm does not export it. */
static void report_progress(
		tm_cell_t *t, em_call_t *call, const em_target_t *target, int status)
{
	bool held = atomic_get(&t->reply_locker_pid) == my_pid();

	if(!held) {
		lock(&t->reply_mutex);
		atomic_set(&t->reply_locker_pid, my_pid());
	}
	if(status >= 200 || t->uas.status < 200)
		call->role->progress(call, target);
	if(!held) {
		atomic_set(&t->reply_locker_pid, 0);
		unlock(&t->reply_mutex);
	}
}

static void on_reply_out(tm_cell_t *t, em_call_t *call, int status)
{
	/* A target that timed out may still answer first. */
	em_target_t *target =
			status < 300 ? target_of_branch(call, t->relayed_reply_branch)
						 : em_call_target(call);

	if(call->finished) /* a repeated 2xx, or another target's */
		return;
	if(status > 100 && status < 300 && target && call->role->progress)
		report_progress(t, call, target, status);
	if(status < 200)
		return;
	if(target)
		record_status(target, status);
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
		on_reply_in(t, call, event->rpl);
	} else {
		passing_reply = event->rpl == FAKED_REPLY ? NULL : event->rpl;
		on_reply_out(t, call, status_of(event));
		passing_reply = NULL;
	}
}

sip_msg_t *em_attempt_passing_reply(void)
{
	return passing_reply;
}

void em_attempt_watch(
		sip_msg_t *request, em_call_t *call, const em_role_t *role)
{
	const int events = TMCB_REQUEST_FWDED | TMCB_RESPONSE_IN
					   | TMCB_RESPONSE_READY | TMCB_LOCAL_COMPLETED;

	if(!call->role
			&& em_tm.register_tmcb(
					   request, NULL, events, on_tm_event, NULL, NULL)
					   <= 0) {
		em_count(EM_COUNT_MEMORY_ERRORS);
		em_call_warn(call, "out of shared memory: its headers go on unedited");
	}
	call->role = role;
}

em_target_t *em_attempt_start(em_call_t *call)
{
	const tm_cell_t *t = em_transaction();
	int branch = t ? t->nr_of_outgoings : 0;
	bool is_last = (unsigned)branch + 1 == sr_dst_max_branches;
	em_target_t *target;

	if((unsigned)branch >= sr_dst_max_branches)
		return NULL;
	if(is_last)
		em_targets_keep_only_default(call);
	target = em_targets_take(call);
	if(!target)
		return NULL;
	target->first_branch = branch;
	if(target->health)
		__atomic_add_fetch(&target->health->attempts, 1, __ATOMIC_RELAXED);
	return target;
}

/* RFC 3261 16.6 step 6: without lr, the URI would displace the R-URI. */
static void add_route(em_buf_t *set, em_span_t route)
{
	em_uri_t uri;
	bool loose =
			em_uri_parse(route, &uri) && em_param_find(uri.params, "lr", NULL);

	em_buf_add_z(set, set->len ? ", <" : "<");
	em_buf_add(set, route);
	em_buf_add_z(set, loose ? ">" : ";lr>");
}

/* A Route carries no URI headers (RFC 3261 19.1.1). */
static em_span_t without_headers(em_span_t route)
{
	em_uri_t uri;

	if(em_uri_parse(route, &uri) && uri.headers.len)
		route.len -= uri.headers.len + 1;
	return route;
}

bool em_attempt_aim(sip_msg_t *request, em_span_t ruri, const em_span_t *routes,
		size_t route_count)
{
	static char storage[BUF_SIZE];
	em_buf_t set = em_buf_fixed(storage, sizeof(storage));
	str next_hop = STR_NULL;
	str text = em_str(ruri);

	for(size_t i = 0; i < route_count; i++) {
		em_span_t route = without_headers(routes[i]);

		if(route.len && !set.len)
			next_hop = em_str(route);
		if(route.len)
			add_route(&set, route);
	}
	ruri_mark_new();
	if(set.failed || set_dst_uri(request, &next_hop) < 0)
		return false;
	if(ruri.len && !em_span_equal(ruri, em_ruri(request))
			&& rewrite_uri(request, &text) < 0)
		return false;
	/* The core writes the path vector as the top Route, branch by branch. */
	text = em_str(em_buf_span(&set));
	return set_path_vector(request, &text) == 0;
}

sip_msg_t *em_attempt_conclude(em_call_t *call)
{
	const tm_cell_t *t = em_transaction();
	em_target_t *target = em_call_target(call);
	sip_msg_t *reply = NULL;
	int status = STATUS_NOT_SENT;

	if(!target)
		return NULL;
	/* Several branches when DNS gave several addresses. */
	for(int i = target->first_branch; t && i < t->nr_of_outgoings; i++) {
		if(!t->uac[i].reply || !t->uac[i].request.buffer)
			continue;
		status = t->uac[i].last_received;
		reply = t->uac[i].reply == FAKED_REPLY ? NULL : t->uac[i].reply;
	}
	record_status(target, status);
	return reply;
}

bool em_attempt_is_cancelled(void)
{
	const tm_cell_t *t = em_transaction();

	return t && (t->flags & T_CANCELED);
}
