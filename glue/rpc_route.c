/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency_ims.route: where a call would go now, and why. */
#include "rpc.h"

#include "../routing/query.h"
#include "snapshot.h"
#include "targets.h"

static int read_query(
		rpc_t *rpc, void *context, em_query_t *query, em_error_t *error)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	int result = 0;
	str argument;

	while(result == 0 && rpc->scan(context, "*.S", &argument) == 1) {
		em_span_t value = em_span_of(&argument);
		em_span_t name = em_span_cut(&value, '=');

		result = em_query_set(query, snapshot->tables, name, value, error);
	}
	em_snapshot_release(snapshot);
	return result;
}

static void add_target(rpc_t *rpc, void *list, const em_target_t *target)
{
	str id = em_str(target->id);
	str uri = em_str(target->uri);
	void *entry;

	if(rpc->array_add(list, "{", &entry) >= 0)
		rpc->struct_add(entry, "SSss", "id", &id, "uri", &uri, "hop",
				em_hop_name(target->hop), "state", em_target_state(target));
}

static void add_decision(rpc_t *rpc, void *context, em_call_t *call)
{
	const em_target_t *target = em_targets_take(call);
	str id = em_str(target->id);
	str uri = em_str(target->uri);
	void *answer;
	void *order;

	if(rpc->add(context, "{", &answer) < 0
			|| rpc->struct_add(answer, "SSsss[", "psap", &id, "uri", &uri,
					   "source", em_source_name(call->decision.source),
					   "service", call->decision.service.urn, "reason",
					   call->decision.reason, "order", &order)
					   < 0)
		return;
	for(; target; target = em_targets_take(call))
		add_target(rpc, order, target);
}

void em_rpc_route(rpc_t *rpc, void *context)
{
	em_call_t *call = em_call_new();
	em_query_t query = em_query_new();
	em_error_t error;

	if(!call) {
		rpc->fault(context, 500, "out of shared memory");
		return;
	}
	call->call_id = EM_SPAN("(dry run)");
	if(read_query(rpc, context, &query, &error) < 0) {
		rpc->fault(context, 400, "%s", error.text);
	} else {
		call->dialled.service = query.service;
		call->where = &query.where;
		em_targets_add_from_tables(
				call, AF_UNSPEC, &query.caller, &call->decision);
		add_decision(rpc, context, call);
	}
	em_call_free(call);
}
