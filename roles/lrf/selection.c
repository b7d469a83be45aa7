/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "selection.h"

#include "../../base/digest.h"
#include "../../glue/gateways.h"
#include "../../glue/placing.h"
#include "../../glue/snapshot.h"
#include "../../glue/targets.h"
#include "../../sip/uri.h"
#include "settings.h"

/* An E-CSCF needs three of its places for the EATF, the LRF and its default. */
#define MAX_CONTACTS (EM_MAX_TARGETS - 3)

const em_role_t em_lrf_role = {.begin = NULL};

/* The way to a PSAP is the E-CSCF's business, so none is left out for it. */
static em_target_t *add(
		em_call_t *call, const em_psap_t *psap, em_duty_t duty, bool is_default)
{
	em_target_t target = {.id = psap->id,
			.uri = psap->uri,
			.name = psap->name,
			.delivery = psap->delivery,
			.is_default = is_default,
			.duty = duty,
			.health = em_health_find(psap->uri),
			.embedded = EM_NO_SPAN};

	if((!is_default && call->target_count + 1 >= MAX_CONTACTS)
			|| !em_call_keep(call, &target.uri))
		return NULL;
	em_call_keep(call, &target.id);
	em_call_keep(call, &target.name);
	return em_targets_add(call, &target);
}

static em_duty_t duty_of(const em_call_t *call, const em_psap_t *psap)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_duty_t duty = em_duty_of_uri(snapshot->tables, psap->id, psap->uri,
			(em_occasion_t){&call->dialled.service, time(NULL)});

	em_snapshot_release(snapshot);
	return duty;
}

void em_lrf_on_resume(
		sip_msg_t *request, em_call_t *call, const em_lookup_t *lookup)
{
	const em_health_t *known;
	em_psap_t psap = {.weight = 1};

	(void)request;
	if(!em_asking_take_answer(call, lookup))
		return;
	psap.uri = em_span_z(lookup->mapping.uri);
	psap.name = em_span_z(lookup->mapping.name);
	known = em_health_find(psap.uri);
	psap.id = known ? known->id : psap.uri;
	em_asking_conclude(
			call, lookup, add(call, &psap, duty_of(call, &psap), false));
}

/* The lot is the one that an E-CSCF would draw. */
static void add_chain(
		em_call_t *call, const em_psap_t *first, em_occasion_t occasion)
{
	const em_psap_t last_resort = em_default_psap();
	em_order_t order = em_order_of(
			first, &last_resort, occasion, em_digest(0, call->call_id));

	for(size_t i = 0; i < order.count; i++)
		if(order.psaps[i] != &last_resort)
			add(call, order.psaps[i], order.duties[i], false);
	add(call, &last_resort, EM_ON_DUTY, true);
}

static void add_from_tables(
		em_call_t *call, const em_caller_t *caller, em_decision_t *decision)
{
	const em_occasion_t occasion = {&call->dialled.service, time(NULL)};
	const em_policy_t *policy = &em_settings.policy;
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_caller_row_t row;

	em_decide(snapshot->tables, policy, occasion.service, call->where,
			occasion.now, decision);
	em_decide_by_caller(
			snapshot->tables, policy, occasion, caller, &row, decision);
	add_chain(call, decision->psap, occasion);
	decision->psap = NULL;
	em_snapshot_release(snapshot);
}

void em_lrf_select(sip_msg_t *request, em_call_t *call, bool for_ecscf)
{
	em_caller_t caller = {.identity_count = 0};
	em_decision_t local;

	if(call->decided)
		return;
	if(for_ecscf)
		caller = em_caller_of_request(request);
	add_from_tables(call, &caller, &local);
	if(call->decision.source != EM_SOURCE_LOST)
		call->decision = local;
	call->decided = true;
	/* Taking them in turn sorts them. $emergency then shows the first. */
	while(em_targets_take(call))
		;
	call->attempts = call->target_count > 0;
}

static em_span_t keys_of(const em_psap_t *psap, em_span_t uri)
{
	em_span_t keys = EM_NO_SPAN;

	for(; psap; psap = psap->next_gateway)
		if(psap->keys.len && (!keys.len || em_uri_same_target(psap->uri, uri)))
			keys = psap->keys;
	return keys;
}

void em_lrf_pool_of(const em_target_t *target, em_pool_t *pool)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	const em_tables_t *tables = snapshot->tables;
	const em_psap_t *psap =
			target->is_default ? NULL : em_tables_find_psap(tables, target->id);
	em_error_t error;

	/* default_psap has the keys of the row that has its URI. */
	for(size_t i = 0;
			target->is_default && !psap && i < em_tables_counts(tables).psaps;
			i++)
		if(em_tables_psap(tables, i)->keys.len
				&& em_uri_same_target(
						em_tables_psap(tables, i)->uri, target->uri))
			psap = em_tables_psap(tables, i);
	em_pool_parse(keys_of(psap, target->uri), pool, &error);
	em_snapshot_release(snapshot);
}
