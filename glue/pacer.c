/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pacer.h"

#include "../base/clock.h"
#include "aim.h"
#include "ecall.h"
#include "next_hop.h"
#include "settings.h"
#include "targets.h"
#include "transaction.h"
#include "transport.h"

/* The open branches, taken together. */
typedef struct
{
	bool is_any_open;
	bool is_any_in_time;
	em_heard_t most_heard;
} survey_t;

bool em_pacer_has_open_branch(const tm_cell_t *t)
{
	for(int i = 0; t && i < t->nr_of_outgoings; i++)
		if(em_branch_is_open(t, i))
			return true;
	return false;
}

bool em_pacer_awaits_tcp(const tm_cell_t *t, const em_call_t *call, int branch)
{
	return call->branches[branch].may_use_tcp
		   && call->branches[branch].heard == EM_HEARD_NOTHING
		   && t->uac[branch].request.dst.proto == PROTO_TCP;
}

int em_pacer_refused_form(const tm_cell_t *t, em_call_t *call)
{
	for(int i = 0; t && i < t->nr_of_outgoings; i++) {
		const em_target_t *target = em_target_of_branch(call, i);

		if(target && em_target_wants_plainer(target, t->uac[i].last_received))
			return i;
	}
	return -1;
}

static bool has_passed(int64_t since, int ms)
{
	return ms && em_clock_ms() >= since + ms;
}

/* Only an INVITE gets a 100, and a copy of a MESSAGE would be read twice. */
static int tcp_patience_ms(
		const tm_cell_t *t, const em_target_t *target, int branch)
{
	bool may_have_it = !is_invite(t) && target && target->silence_ms
					   && em_connection_to(&t->uac[branch].request.dst)
								  == EM_CONNECTION_UP;

	return may_have_it ? target->silence_ms : em_settings.tcp_timeout;
}

/* 0: as long as tm allows. */
static int patience_ms(const tm_cell_t *t, em_call_t *call, int branch)
{
	const em_target_t *target = em_target_of_branch(call, branch);
	em_heard_t heard = call->branches[branch].heard;

	if(em_pacer_awaits_tcp(t, call, branch))
		return tcp_patience_ms(t, target, branch);
	if(!target || em_target_is_detour(target))
		return 0;
	if(heard == EM_HEARD_NOTHING || !is_invite(t))
		return target->silence_ms;
	return heard == EM_HEARD_TRYING ? target->ring_ms : target->answer_ms;
}

/* A peer that was merely slow over TCP refuses the copy over UDP with 482. */
static bool is_latest(const tm_cell_t *t, em_call_t *call, int branch)
{
	int latest = t->nr_of_outgoings - 1;

	return branch == latest
		   || (branch == latest - 1 && t->uac[latest].last_received == 482
				   && em_target_of_branch(call, branch)
							  == em_target_of_branch(call, latest));
}

/* Of a branch that was passed over, only ringing earns it more time. */
static bool is_in_time(const tm_cell_t *t, em_call_t *call, int branch)
{
	const em_branch_t *state = &call->branches[branch];

	return (is_latest(t, call, branch) || state->heard == EM_HEARD_RINGING)
		   && !has_passed(state->since, patience_ms(t, call, branch));
}

/* tm is not told of a connection that fails. A detour must end before the next
 * attempt, as it would send the call on to a PSAP by itself. */
static bool is_hopeless(const tm_cell_t *t, em_call_t *call, int branch)
{
	const struct retr_buf *request = &t->uac[branch].request;
	const em_target_t *target = em_target_of_branch(call, branch);
	em_connection_t connection;

	if(!request->t_active || call->branches[branch].heard != EM_HEARD_NOTHING)
		return false;
	connection = em_connection_to(&request->dst);
	if(connection == EM_CONNECTION_GONE)
		return true;
	return em_pacer_awaits_tcp(t, call, branch) && !is_in_time(t, call, branch)
		   && (connection == EM_CONNECTION_OPENING
				   || (target && em_target_is_detour(target)));
}

static survey_t survey(tm_cell_t *t, em_call_t *call)
{
	survey_t all = {.most_heard = EM_HEARD_NOTHING};

	for(int i = 0; i < t->nr_of_outgoings; i++) {
		bool is_ending;

		if(!em_branch_is_open(t, i))
			continue;
		is_ending = is_hopeless(t, call, i);
		if(is_ending)
			em_transaction_expire(t, i);
		all.is_any_open = true;
		all.is_any_in_time |= is_ending || is_in_time(t, call, i);
		if(call->branches[i].heard > all.most_heard)
			all.most_heard = call->branches[i].heard;
	}
	return all;
}

static bool is_name_pending(const em_target_t *target)
{
	em_name_t name;

	return em_next_hop_is_name(em_target_next_hop(target), &name)
		   && em_names_ask(&name, EM_NAME_PASSING, NULL) == EM_NAME_PENDING;
}

static bool has_more_to_try(const tm_cell_t *t, em_call_t *call)
{
	const em_target_t *target = em_call_target(call);

	return em_branches_left(t) > 0
		   && (call->attempts < call->target_count
				   || em_target_is_detour(target)
				   || target->addresses_tried < target->address_count
				   || em_pacer_awaits_tcp(t, call, t->nr_of_outgoings - 1));
}

static bool is_time_to_give_up(const em_call_t *call, em_heard_t most_heard)
{
	if(most_heard == EM_HEARD_RINGING)
		return false;
	return (call->is_hasty && most_heard == EM_HEARD_NOTHING)
		   || has_passed(call->called_at, call->give_up_ms);
}

static void run_route(tm_cell_t *t, em_call_t *call)
{
	call->route_has_run = true;
	em_transaction_run_failure_route(t);
}

/* The last time-out takes the call to its failure route, as usual. */
static void expire_all(tm_cell_t *t)
{
	for(int i = 0; i < t->nr_of_outgoings; i++)
		if(em_branch_is_open(t, i))
			em_transaction_expire(t, i);
}

/* A refusal may call for the failure route even after that has found nothing.
 */
static bool needs_route(const tm_cell_t *t, em_call_t *call)
{
	if(em_branches_left(t) > 0 && em_pacer_refused_form(t, call) >= 0)
		return true;
	return !call->route_has_run
		   && (has_more_to_try(t, call) || em_ecall_acknowledgement(t, call));
}

static void pace(tm_cell_t *t, em_call_t *call, em_heard_t most_heard)
{
	bool is_over = t->flags & T_DONT_FORK;

	if(!is_over && needs_route(t, call))
		run_route(t, call);
	else if(is_over || is_time_to_give_up(call, most_heard))
		expire_all(t);
}

static bool on_tick(tm_cell_t *t, void *context)
{
	em_call_t *call = context;
	const em_target_t *target = em_call_target(call);
	survey_t all = survey(t, call);

	if(target->next == EM_NEXT_AWAIT_NAME && !call->route_has_run
			&& !(t->flags & T_DONT_FORK)) {
		if((all.is_any_open || (t->flags & T_ASYNC_SUSPENDED))
				&& !is_name_pending(target))
			run_route(t, call);
	} else if(em_settings.keep_passed_over && all.is_any_open
			  && !all.is_any_in_time) {
		pace(t, call, all.most_heard);
	}
	return true;
}

bool em_pacer_watch(tm_cell_t *t, em_call_t *call)
{
	if(!call->is_watched)
		call->is_watched = em_transaction_watch(t, on_tick, call);
	return call->is_watched;
}
