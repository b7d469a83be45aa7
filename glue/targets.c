/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "targets.h"

#include "../base/digest.h"
#include "../sip/uri.h"
#include "basis.h"
#include "gateways.h"
#include "next_hop.h"
#include "placing.h"
#include "settings.h"
#include "skips.h"
#include "snapshot.h"

/* Of one PSAP. More would outlast a handset's patience. */
#define MAX_SILENT_GATEWAYS 2

/* The EATF and the LRF are not PSAPs, even at a PSAP's address. */
static em_target_t *find(em_call_t *call, const em_target_t *wanted)
{
	for(size_t i = 0; i < call->target_count; i++) {
		em_target_t *target = &call->targets[i];

		if(em_hop_leads_to_psap(target->hop)
						== em_hop_leads_to_psap(wanted->hop)
				&& em_uri_same_target(target->uri, wanted->uri))
			return target;
	}
	return NULL;
}

void em_targets_make_room(em_call_t *call)
{
	em_target_t *all;

	if(call->target_room == EM_MAX_TARGETS)
		return;
	all = em_call_allocate(call, EM_MAX_TARGETS * sizeof(*all));
	if(!all)
		return;
	memcpy(all, call->targets, call->target_count * sizeof(*all));
	/* Another worker may be reading it, for a provisional reply. */
	__atomic_store_n(&call->targets, all, __ATOMIC_RELEASE);
	call->target_room = EM_MAX_TARGETS;
}

em_target_t *em_targets_add(em_call_t *call, const em_target_t *target)
{
	size_t needed = call->target_count + (target->is_default ? 1 : 2);

	if(find(call, target))
		return NULL;
	if(needed > call->target_room)
		em_targets_make_room(call);
	if(needed > call->target_room)
		return NULL;
	call->targets[call->target_count] = *target;
	call->targets[call->target_count].rank = call->target_count;
	return &call->targets[call->target_count++];
}

static em_target_t psap_target(const em_psap_t *psap, int family)
{
	return (em_target_t){.hop = em_hop_to(psap, *em_settings.ibcf_uri, family),
			.id = psap->id,
			.uri = psap->uri,
			.name = psap->name,
			.delivery = psap->delivery,
			.in_pstn = em_psap_is_in_pstn(psap),
			.health = em_health_find(psap->uri),
			.silence_ms = em_settings.silence_timeout,
			.ring_ms = em_settings.ring_timeout,
			.answer_ms = em_settings.answer_timeout};
}

static em_target_t *add_psap(em_call_t *call, em_target_t target)
{
	if(target.in_pstn && !*em_settings.bgcf_uri) {
		em_call_warn(call,
				"skipping %.*s: it is in the PSTN and bgcf_uri is "
				"not set",
				EM_FMT(target.id));
		em_skips_add(call, &target, call->target_count, "no-bgcf");
		return NULL;
	}
	if(!em_call_keep(call, &target.uri))
		return NULL;
	em_call_keep(call, &target.id);
	em_call_keep(call, &target.name);
	return em_targets_add(call, &target);
}

/* What the admin has said of this very PSAP comes first. */
static void apply_its_row(em_call_t *call, em_target_t *target, int family)
{
	const em_psap_t last_resort = em_default_psap();
	em_snapshot_t *snapshot = em_snapshot_hold();
	const em_psap_t *psap = em_tables_find_psap(snapshot->tables, target->id);

	em_delivery_parse(
			em_span_z(em_settings.lookup_delivery), &target->delivery);
	while(psap && !em_uri_same_target(psap->uri, target->uri))
		psap = psap->next_gateway;
	if(psap) {
		target->hop = em_hop_to(psap, *em_settings.ibcf_uri, family);
		target->in_pstn = em_psap_is_in_pstn(psap);
	}
	if(em_uri_same_target(target->uri, last_resort.uri))
		psap = &last_resort;
	if(psap && psap->has_delivery)
		target->delivery = psap->delivery;
	target->duty = em_duty_of_uri(snapshot->tables, target->id, target->uri,
			(em_occasion_t){&call->dialled.service, time(NULL)});
	if(!call->basis.generation)
		em_basis_note(call, snapshot);
	em_snapshot_release(snapshot);
}

em_target_t *em_targets_add_named(
		em_call_t *call, em_span_t uri, em_span_t name, int family)
{
	const em_psap_t psap = {.id = uri, .uri = uri, .name = name};
	em_target_t target = psap_target(&psap, family);
	em_uri_t parts;
	em_name_t host;

	/* A server has no other way to say "in the PSTN" with a SIP URI. */
	if(*em_settings.bgcf_uri && em_uri_parse(uri, &parts)
			&& em_uri_is_phone(&parts)) {
		target.in_pstn = true;
		target.hop = EM_HOP_BGCF;
	}
	if(target.health)
		target.id = target.health->id;
	apply_its_row(call, &target, family);
	/* Now, so that several new names cost one wait. */
	if(target.hop == EM_HOP_PSAP && em_next_hop_is_name(uri, &host))
		em_names_ask(&host, EM_NAME_LEARNT, NULL);
	return add_psap(call, target);
}

/* The lot comes from the Call-ID, so that a request that is sent on without a
 * transaction and its repetitions meet at one gateway. */
static void add_chain(em_call_t *call, const em_psap_t *first, int family)
{
	const em_psap_t last_resort = em_default_psap();
	em_order_t order = em_order_of(first, &last_resort,
			(em_occasion_t){&call->dialled.service, time(NULL)},
			call->method.len ? em_digest(0, call->call_id) : 0);

	for(size_t i = 0; i < order.count; i++) {
		em_target_t target;

		if(order.psaps[i] == &last_resort)
			continue;
		target = psap_target(order.psaps[i], family);
		target.duty = order.duties[i];
		add_psap(call, target);
	}
}

bool em_targets_add_preferred(em_call_t *call, int family)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	const em_psap_t *psap =
			em_tables_find_psap(snapshot->tables, call->preferred);
	size_t before = call->target_count;

	if(psap)
		add_chain(call, psap, family);
	em_snapshot_release(snapshot);
	if(!psap && em_uri_is_routable(call->preferred))
		em_targets_add_named(call, call->preferred, EM_NO_SPAN, family);
	return call->target_count > before;
}

static bool is_available(const em_target_t *target)
{
	return target->duty == EM_ON_DUTY && em_health_is_available(target->health);
}

/* chosen has not been tried. */
static void note_skips(em_call_t *call, const em_target_t *chosen)
{
	for(const em_target_t *target = &call->targets[call->attempts];
			target < chosen; target++)
		if(!is_available(target))
			em_skips_add(call, target, target->rank, em_target_state(target));
	em_skips_pass(call, chosen);
}

void em_targets_add_from_tables(em_call_t *call, int family,
		const em_caller_t *caller, em_decision_t *decision)
{
	const em_occasion_t occasion = {&call->dialled.service, time(NULL)};
	const em_policy_t *policy = &em_settings.policy;
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_caller_row_t row;

	em_decide(snapshot->tables, policy, occasion.service, call->where,
			occasion.now, decision);
	if(em_decide_by_caller(
			   snapshot->tables, policy, occasion, caller, &row, decision)
			== EM_CALLER_ITSELF)
		em_call_place(call, &row.location);
	add_chain(call, decision->psap, family);
	decision->psap = NULL;
	em_basis_note(call, snapshot);
	em_basis_note_unknown(call, snapshot->tables, occasion.now);
	em_snapshot_release(snapshot);
	em_targets_add_default(call, family);
	/* A test call never takes its PSAP. */
	if(call->dialled.is_test && em_targets_best(call))
		note_skips(call, em_targets_best(call));
}

em_target_t em_default_target(int family)
{
	const em_psap_t psap = em_default_psap();
	em_target_t target = psap_target(&psap, family);

	target.is_default = true;
	return target;
}

em_target_t *em_targets_add_default(em_call_t *call, int family)
{
	em_target_t target = em_default_target(family);

	return em_targets_add(call, &target);
}

const char *em_target_state(const em_target_t *target)
{
	if(target->health && !em_health_is_available(target->health))
		return em_health_state(target->health);
	return em_duty_name(target->duty);
}

const char *em_gateway_state(const em_psap_t *gateway)
{
	return em_target_state(
			&(em_target_t){.health = em_health_find(gateway->uri),
					.duty = em_gateway_duty(gateway, time(NULL))});
}

static bool is_of_silent_psap(const em_call_t *call, const em_target_t *target)
{
	size_t silent = 0;

	for(size_t i = 0; i < call->attempts; i++)
		silent += call->targets[i].status == 408
				  && em_span_equal(call->targets[i].id, target->id);
	return silent >= MAX_SILENT_GATEWAYS;
}

/* The other gateways of a silent PSAP wait for its fallbacks. */
static size_t first_available(const em_call_t *call)
{
	size_t waiting = call->target_count;

	for(size_t i = call->attempts; i < call->target_count; i++) {
		const em_target_t *target = &call->targets[i];

		if(!is_available(target))
			continue;
		if(!is_of_silent_psap(call, target))
			return target->is_default && waiting < i ? waiting : i;
		waiting = waiting < i ? waiting : i;
	}
	return waiting;
}

const em_target_t *em_targets_best(const em_call_t *call)
{
	size_t best = first_available(call);

	if(call->attempts == call->target_count)
		return NULL;
	return &call->targets[best < call->target_count ? best : call->attempts];
}

bool em_targets_have_alternative(const em_call_t *call)
{
	return first_available(call) < call->target_count;
}

static em_target_t *take(em_call_t *call, size_t index)
{
	em_target_t *next = &call->targets[call->attempts];

	note_skips(call, &call->targets[index]);
	if(index > call->attempts) {
		em_target_t chosen = call->targets[index];

		memmove(next + 1, next, (index - call->attempts) * sizeof(*next));
		*next = chosen;
	}
	call->attempts++;
	return next;
}

em_target_t *em_targets_take(em_call_t *call)
{
	const em_target_t *best = em_targets_best(call);

	return best ? em_targets_take_this(call, best) : NULL;
}

const em_target_t *em_targets_untried_default(const em_call_t *call)
{
	em_span_t uri = em_span_z(em_settings.default_psap);

	for(size_t i = call->attempts; i < call->target_count; i++)
		if(em_hop_leads_to_psap(call->targets[i].hop)
				&& em_uri_same_target(call->targets[i].uri, uri))
			return &call->targets[i];
	return NULL;
}

em_target_t *em_targets_take_this(em_call_t *call, const em_target_t *target)
{
	return take(call, (size_t)(target - call->targets));
}

em_target_t *em_target_of_branch(em_call_t *call, int branch)
{
	for(size_t i = call->attempts; i > 0; i--)
		if(call->targets[i - 1].first_branch <= branch)
			return &call->targets[i - 1];
	return NULL;
}

/* A target that was passed over may still answer. */
void em_target_record(em_target_t *target, int status)
{
	int before = 0;
	bool is_first = __atomic_compare_exchange_n(&target->status, &before,
			status, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
	em_health_t *health = target->health;

	if(!is_first && (status >= 300 || before < 300))
		return;
	target->status = status;
	if(!health || status == 487)
		return;
	if(!is_first && before != 487)
		__atomic_sub_fetch(&health->failed, 1, __ATOMIC_RELAXED);
	__atomic_add_fetch(status < 300 ? &health->answered : &health->failed, 1,
			__ATOMIC_RELAXED);
}

bool em_target_wants_plainer(const em_target_t *target, int status)
{
	return em_settings.retry_plainer && em_hop_leads_to_psap(target->hop)
		   && em_delivery_after(target->delivery, status) != target->delivery
		   && (status != 416 || !target->in_pstn);
}
