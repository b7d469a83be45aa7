/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "placing.h"

#include "snapshot.h"

em_caller_t em_caller_of_request(sip_msg_t *request)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	bool is_wanted = em_tables_counts(snapshot->tables).callers > 0;

	em_snapshot_release(snapshot);
	if(!is_wanted)
		return (em_caller_t){.identity_count = 0};
	return em_caller_of(em_message_of(request).headers,
			em_span_z(ip_addr2a(&request->rcv.src_ip)));
}

void em_call_place(em_call_t *call, const em_location_t *location)
{
	em_location_t *copy;

	if(call->own_location || !em_location_is_known(location))
		return;
	copy = em_call_allocate(call, sizeof(*copy));
	if(copy)
		*copy = *location;
	call->own_location = copy;
}

bool em_call_place_caller(em_call_t *call, sip_msg_t *request)
{
	const em_occasion_t occasion = {&call->dialled.service, time(NULL)};
	em_caller_t caller = em_caller_of_request(request);
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_caller_row_t row;
	bool found = em_caller_find(snapshot->tables, &caller, occasion, &row)
				 == EM_CALLER_ITSELF;

	em_snapshot_release(snapshot);
	if(found)
		em_call_place(call, &row.location);
	return found && !row.psap && call->own_location;
}
