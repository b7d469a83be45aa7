/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "targets.h"

#include "../sip/uri.h"
#include "settings.h"
#include "snapshot.h"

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

em_target_t *em_targets_add(em_call_t *call, const em_target_t *target)
{
	size_t room = EM_MAX_TARGETS - (target->is_default ? 0 : 1);

	if(call->target_count >= room || find(call, target))
		return NULL;
	call->targets[call->target_count] = *target;
	return &call->targets[call->target_count++];
}

static em_target_t psap_target(const em_psap_t *psap, int family)
{
	return (em_target_t){.hop = em_hop_to(psap, *em_settings.ibcf_uri, family),
			.id = psap->id,
			.uri = psap->uri,
			.name = psap->name,
			.in_pstn = em_psap_is_in_pstn(psap),
			.health = em_health_find(psap->uri),
			.silence_ms = em_settings.silence_timeout,
			.ring_ms = em_settings.ring_timeout};
}

static em_target_t *add_psap(em_call_t *call, em_target_t target)
{
	if(target.in_pstn && !*em_settings.bgcf_uri) {
		em_call_warn(call,
				"skipping %.*s: it is in the PSTN and bgcf_uri is "
				"not set",
				EM_FMT(target.id));
		return NULL;
	}
	if(!em_call_keep(call, &target.uri))
		return NULL;
	em_call_keep(call, &target.id);
	em_call_keep(call, &target.name);
	return em_targets_add(call, &target);
}

em_target_t *em_targets_add_named(
		em_call_t *call, em_span_t uri, em_span_t name, int family)
{
	const em_psap_t psap = {.id = uri, .uri = uri, .name = name};
	em_target_t target = psap_target(&psap, family);
	em_uri_t parts;

	/* A server has no other way to say "in the PSTN" with a SIP URI. */
	if(*em_settings.bgcf_uri && em_uri_parse(uri, &parts)
			&& em_uri_is_phone(&parts)) {
		target.in_pstn = true;
		target.hop = EM_HOP_BGCF;
	}
	if(target.health)
		target.id = target.health->id;
	return add_psap(call, target);
}

void em_targets_add_from_tables(
		em_call_t *call, int family, em_decision_t *decision)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	const em_psap_t last_resort = em_default_psap();
	em_order_t order;

	em_decide(snapshot->tables, &em_settings.policy, &call->dialled.service,
			&call->where, time(NULL), decision);
	order = em_order_of(decision->psap, &last_resort);
	for(size_t i = 0; i < order.count; i++)
		if(order.psaps[i] != &last_resort)
			add_psap(call, psap_target(order.psaps[i], family));
	decision->psap = NULL;
	em_snapshot_release(snapshot);
	em_targets_add_default(call, family);
}

em_target_t em_default_target(int family)
{
	const em_psap_t psap = em_default_psap();
	em_target_t target = psap_target(&psap, family);

	target.is_default = true;
	return target;
}

void em_targets_add_default(em_call_t *call, int family)
{
	em_target_t target = em_default_target(family);

	em_targets_add(call, &target);
}

static size_t first_available(const em_call_t *call)
{
	size_t i = call->attempts;

	while(i < call->target_count
			&& !em_health_is_available(call->targets[i].health))
		i++;
	return i;
}

bool em_targets_have_alternative(const em_call_t *call)
{
	return first_available(call) < call->target_count;
}

em_target_t *em_targets_take(em_call_t *call)
{
	em_target_t *next = &call->targets[call->attempts];
	size_t best = first_available(call);

	if(call->attempts == call->target_count)
		return NULL;
	if(best < call->target_count && best > call->attempts) {
		em_target_t chosen = call->targets[best];

		memmove(next + 1, next, (best - call->attempts) * sizeof(*next));
		*next = chosen;
	}
	call->attempts++;
	return next;
}

void em_targets_keep_only_default(em_call_t *call)
{
	em_span_t uri = em_span_z(em_settings.default_psap);

	for(size_t i = call->attempts; i < call->target_count; i++) {
		if(em_uri_same_target(call->targets[i].uri, uri)) {
			call->targets[call->attempts] = call->targets[i];
			call->target_count = call->attempts + 1;
		}
	}
}
