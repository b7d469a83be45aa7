/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "attempt.h"

#include "../base/clock.h"
#include "admission.h"
#include "aim.h"
#include "counters.h"
#include "next_hop.h"
#include "pacer.h"
#include "progress.h"
#include "settings.h"
#include "targets.h"
#include "transaction.h"
#include "transport.h"

#define STATUS_NOT_SENT 477 /* as tm has it */
/* A dead EATF or LRF must not use up the time and the branches of the PSAPs. */
#define MOST_DETOUR_ADDRESSES 2
/* Beyond dns_timeout, before tm's own timer takes a call that waits for a name.
 */
#define MARGIN_MS 500

bool em_attempt_goes_on(em_call_t *call)
{
	return call->attempts && em_call_target(call)->next != EM_NEXT_TARGET;
}

int em_attempt_stop(em_call_t *call)
{
	call->give_up_ms = 1;
	return EM_FINAL;
}

bool em_attempt_is_waiting(em_call_t *call)
{
	return (call->attempts && em_call_target(call)->next == EM_NEXT_AWAIT_NAME)
		   || em_pacer_has_open_branch(em_transaction());
}

bool em_attempt_is_cancelled(void)
{
	const tm_cell_t *t = em_transaction();

	return t && (t->flags & T_CANCELED);
}

/* One, and one more each for a second address and for a failure of TCP. */
static int branches_for(const em_target_t *target)
{
	em_name_t name;

	return 1 + em_next_hop_is_name(em_target_next_hop(target), &name)
		   + em_transport_can_use_tcp();
}

static bool is_overdue(const em_call_t *call)
{
	return em_settings.default_within && call->called_at && !call->has_rung
		   && em_clock_ms() >= call->called_at + em_settings.default_within;
}

/* default_psap, if time or tm's branches are running out; else NULL. */
static const em_target_t *urgent_default(const em_call_t *call)
{
	const em_target_t *target =
			call->attempts ? em_targets_untried_default(call) : NULL;

	if(target
			&& (em_branches_left(em_transaction()) <= branches_for(target)
					|| (is_overdue(call)
							&& em_health_is_available(target->health))))
		return target;
	return NULL;
}

static void queue_again(em_call_t *call, const em_target_t *target)
{
	if(call->target_count < call->target_room)
		call->targets[call->target_count++] = *target;
}

/* The addresses that it has left get their turn after all other targets. */
static void put_off(em_call_t *call, em_target_t *target)
{
	if(target->addresses
			&& (target->next == EM_NEXT_OVER_UDP
					|| target->next == EM_NEXT_PLAINER))
		target->addresses_tried--;
	target->next = EM_NEXT_TARGET;
	queue_again(call, target);
	em_target_record(target, 408);
}

static em_target_t *choose(sip_msg_t *request, em_call_t *call)
{
	const tm_cell_t *t = em_transaction();
	const em_target_t *urgent = urgent_default(call);
	em_target_t *target = em_call_target(call);

	if(em_branches_left(t) <= 0) {
		if(target)
			target->next = EM_NEXT_TARGET;
		return NULL;
	}
	if(em_attempt_goes_on(call)) {
		if(!urgent)
			return target;
		put_off(call, target);
	}
	target =
			urgent ? em_targets_take_this(call, urgent) : em_targets_take(call);
	if(!target)
		return NULL;
	target->first_branch = target->latest_branch = t ? t->nr_of_outgoings : 0;
	if(target->health)
		__atomic_add_fetch(&target->health->attempts, 1, __ATOMIC_RELAXED);
	if(!call->called_at && !em_target_is_detour(target))
		call->called_at = em_clock_ms();
	if(call->role->begin)
		call->role->begin(request, call, target);
	return target;
}

/* While a branch is open the transaction lives on by itself. */
static int await_name(sip_msg_t *request, em_call_t *call, em_target_t *target)
{
	const tm_cell_t *t = em_transaction();
	int result = EM_YES;

	if(call->is_stateless || em_branches_left(t) < 2)
		return EM_MISSING;
	target->next = EM_NEXT_AWAIT_NAME;
	if(!em_pacer_has_open_branch(t))
		result = em_transaction_suspend(
				request, em_settings.dns_timeout + MARGIN_MS);
	if(result != EM_YES)
		return result == EM_CANCELLED ? result : EM_MISSING;
	em_pacer_watch(em_transaction(), call);
	return EM_WAITING;
}

/* The call keeps its own copy, so that the order holds while it fails over. */
static int find_addresses(sip_msg_t *request, em_call_t *call,
		em_target_t *target, const em_name_t *name)
{
	em_destinations_t found;
	em_name_state_t state = em_next_hop_addresses(name, EM_NAME_LEARNT, &found);
	em_destination_t *copy;

	if(state == EM_NAME_PENDING)
		return await_name(request, call, target);
	if(em_target_is_detour(target) && found.count > MOST_DETOUR_ADDRESSES)
		found.count = MOST_DETOUR_ADDRESSES;
	copy = found.count ? em_call_allocate(call, found.count * sizeof(*copy))
					   : NULL;
	if(!copy) {
		em_call_warn(call, "no address is known for %s", name->host);
		return EM_MISSING;
	}
	memcpy(copy, found.items, found.count * sizeof(*copy));
	target->addresses = copy;
	target->address_count = (uint8_t)found.count;
	return EM_YES;
}

/* False if Kamailio is left to resolve the target's name. */
static bool latest_address(const em_target_t *target, em_destination_t *to)
{
	if(!target->addresses || !target->addresses_tried)
		return em_destination_parse(em_target_next_hop(target), to);
	*to = target->addresses[target->addresses_tried - 1];
	return true;
}

static int aim(sip_msg_t *request, em_call_t *call, const em_target_t *target,
		bool may_use_tcp)
{
	em_destination_t to;
	em_name_t name;

	if(!em_aim_at(request, call->ruri, target))
		return EM_NO_MEMORY;
	call->may_use_tcp = false;
	if(latest_address(target, &to)) {
		if(target->addresses
				&& em_name_of_uri(em_target_next_hop(target), &name)
				&& !em_next_hop_set(request, &name, &to))
			return EM_NO_MEMORY;
		call->may_use_tcp = em_transport_prepare(request, &to,
				may_use_tcp && !call->is_stateless
						&& em_branches_left(em_transaction()) > 1);
	} else {
		request->msg_flags &= ~FL_MTU_FB_MASK;
	}
	return target->is_default ? EM_YES_DEFAULT : EM_YES;
}

static void give_up_on_tcp(const em_target_t *target)
{
	em_destination_t to;

	em_count(EM_COUNT_TCP_FALLBACKS);
	if(latest_address(target, &to))
		em_transport_avoid_tcp(&to);
}

/* EM_MISSING if the target has no address. */
static int try_target(sip_msg_t *request, em_call_t *call, em_target_t *target)
{
	const tm_cell_t *t = em_transaction();
	bool over_udp = target->next == EM_NEXT_OVER_UDP;
	em_name_t name;
	int result;

	if(!target->addresses
			&& em_next_hop_is_name(em_target_next_hop(target), &name)
			&& (result = find_addresses(request, call, target, &name))
					   != EM_YES)
		return result;
	if(over_udp)
		give_up_on_tcp(target);
	else if(target->addresses && target->next != EM_NEXT_PLAINER)
		target->addresses_tried++;
	if(target->last_silence_ms
			&& target->addresses_tried == target->address_count)
		target->silence_ms = target->last_silence_ms;
	target->next = EM_NEXT_TARGET;
	target->latest_branch = t ? t->nr_of_outgoings : 0;
	return aim(request, call, target, !over_udp);
}

int em_attempt_next(sip_msg_t *request, em_call_t *call, const em_role_t *role)
{
	em_target_t *target;

	if(call->attempts && call->target_count == call->target_room)
		em_targets_make_room(call); /* one may be queued again */
	em_progress_watch(request, call, role);
	call->route_has_run = false;
	call->is_stateless = em_is_over_share(request);
	while((target = choose(request, call))) {
		bool has_waited = target->next == EM_NEXT_AWAIT_NAME;
		int result = try_target(request, call, target);

		if(result != EM_MISSING)
			return result;
		target->next = EM_NEXT_TARGET;
		if(has_waited && em_settings.keep_passed_over)
			queue_again(call, target); /* the answer may yet come */
		em_target_record(target, STATUS_NOT_SENT);
	}
	request->msg_flags &= ~FL_MTU_FB_MASK;
	call->route_has_run = true;
	return em_pacer_has_open_branch(em_transaction()) ? EM_WAITING
													  : EM_EXHAUSTED;
}

int em_attempt_aim_again(sip_msg_t *request, em_call_t *call)
{
	const em_target_t *target = em_call_target(call);

	if(target && target->next == EM_NEXT_AWAIT_NAME)
		return EM_WAITING;
	return target ? aim(request, call, target, call->may_use_tcp)
				  : EM_EXHAUSTED;
}

/* RFC 3263 4.3. Any other reply is the PSAP's own, whichever server gave it.
 * The hosts of an E-CSCF's name may each reach other PSAPs. */
static bool is_fault_of_address(const em_target_t *target, int status)
{
	return status == 408 || status == STATUS_NOT_SENT || status / 100 == 5
		   || (status == 480 && target->hop == EM_HOP_ECSCF);
}

/* Several if Kamailio resolved the name and tried its addresses. -1 if none. */
static int last_sent(const tm_cell_t *t, const em_target_t *target)
{
	if(!t)
		return -1;
	for(int i = t->nr_of_outgoings - 1; i >= target->latest_branch; i--)
		if(t->uac[i].request.buffer)
			return i;
	return -1;
}

static int status_of(const tm_cell_t *t, int branch)
{
	if(branch < 0)
		return STATUS_NOT_SENT;
	if(em_branch_is_open(t, branch))
		return 408;
	return t->uac[branch].reply ? t->uac[branch].last_received
								: STATUS_NOT_SENT;
}

static void make_plainer(em_call_t *call, em_target_t *target, int status)
{
	target->delivery = em_delivery_after(target->delivery, status);
	em_call_warn(call, "%.*s refused with %d, asking again with delivery %s",
			EM_FMT(target->id), status, em_delivery_name(target->delivery));
}

static void ask_plainer(em_call_t *call, em_target_t *target, int status)
{
	make_plainer(call, target, status);
	target->next = EM_NEXT_PLAINER;
}

/* It is alive, and came before all that are left. */
static void queue_first(em_call_t *call, em_target_t target)
{
	em_target_t *next;

	if(call->target_count == call->target_room)
		em_targets_make_room(call);
	if(call->target_count == call->target_room)
		return;
	next = &call->targets[call->attempts];
	memmove(next + 1, next,
			(call->target_count++ - call->attempts) * sizeof(*next));
	target.status = 0;
	target.addresses_tried = 0;
	target.next = EM_NEXT_TARGET;
	*next = target;
}

static void ask_passed_over_plainer(const tm_cell_t *t, em_call_t *call)
{
	for(int branch; (branch = em_pacer_refused_form(t, call)) >= 0;) {
		em_target_t *target = em_target_of_branch(call, branch);

		make_plainer(call, target, t->uac[branch].last_received);
		queue_first(call, *target);
	}
}

sip_msg_t *em_attempt_conclude(em_call_t *call)
{
	const tm_cell_t *t = em_transaction();
	em_target_t *target = em_call_target(call);
	int branch;
	int status;

	if(!target || target->next == EM_NEXT_AWAIT_NAME)
		return NULL;
	branch = last_sent(t, target);
	status = status_of(t, branch);
	if(branch >= 0 && call->branches[branch].heard == EM_HEARD_NOTHING
			&& t->uac[branch].request.dst.proto == PROTO_UDP)
		em_transport_try_tcp_again(&t->uac[branch].request.dst);
	if(branch >= 0 && em_pacer_awaits_tcp(t, call, branch))
		target->next = EM_NEXT_OVER_UDP;
	else if(em_target_wants_plainer(target, status))
		ask_plainer(call, target, status);
	else if(target->addresses_tried < target->address_count
			&& is_fault_of_address(target, status)
			&& (branch < 0 || call->branches[branch].heard != EM_HEARD_RINGING))
		target->next = EM_NEXT_ADDRESS;
	else
		em_target_record(target, status);
	ask_passed_over_plainer(t, call);
	return branch < 0 || t->uac[branch].reply == FAKED_REPLY
				   ? NULL
				   : t->uac[branch].reply;
}
