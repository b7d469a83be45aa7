/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "resolve.h"

#include "../../../core/dset.h"

#include "admission.h"
#include "lumps.h"
#include "next_hop.h"
#include "settings.h"
#include "sockets.h"
#include "transaction.h"
#include "transport.h"
#include "waiting.h"

static bool is_looked_up(const void *name)
{
	return em_names_ask(name, EM_NAME_PASSING, NULL) != EM_NAME_PENDING;
}

static int suspend(sip_msg_t *request, const em_name_t *name, em_span_t route)
{
	const em_wait_t wait = {is_looked_up,
			em_span((const char *)name, sizeof(*name)), em_settings.dns_timeout,
			"emergency_resolve"};
	em_result_t result = em_wait(request, &wait, route);

	if(result == EM_YES)
		return EM_WAITING;
	return result == EM_CANCELLED ? result : EM_MISSING;
}

/* Those that lookup() has added. One whose name is new is left to Kamailio. */
static void resolve_other_branches(void)
{
	for(unsigned i = 0; i < nr_branches; i++) {
		branch_t *branch = get_sip_branch((int)i);
		em_span_t uri = branch->dst_uri_len
								? em_span(branch->dst_uri, branch->dst_uri_len)
								: em_span(branch->uri, branch->len);
		em_destinations_t addresses;
		em_name_t name;
		em_buf_t address;

		if(!em_next_hop_is_name(uri, &name)
				|| em_next_hop_addresses(&name, EM_NAME_PASSING, &addresses)
						   != EM_NAME_RESOLVED)
			continue;
		address = em_buf_fixed(branch->dst_uri, sizeof(branch->dst_uri));
		em_destination_write(addresses.items, &address);
		branch->dst_uri_len = (unsigned)address.len;
	}
}

int em_emergency_resolve(sip_msg_t *request, str *route)
{
	em_name_state_t state;
	em_name_t name;

	if(request->REQ_METHOD == METHOD_ACK)
		em_lumps_settle(request);
	resolve_other_branches();
	state = em_next_hop_resolve(request);
	if(state == EM_NAME_RESOLVED) {
		if(!nr_branches)
			em_transport_prepare_single(request);
		return EM_YES;
	}
	if(state == EM_NAME_UNRESOLVED || request->REQ_METHOD == METHOD_ACK
			|| (em_transaction() && em_transaction()->uas.status >= 200)
			|| em_is_over_share(request)
			|| !em_next_hop_is_name(em_span_of(GET_NEXT_HOP(request)), &name))
		return EM_MISSING;
	/* A suspension would lose the other branches. */
	return nr_branches ? EM_YES : suspend(request, &name, em_span_of(route));
}

static bool was_tried(const tm_cell_t *t, const em_destination_t *to)
{
	struct dest_info peer = em_dest_info(to);

	for(int i = 0; t && i < t->nr_of_outgoings; i++)
		if(su_cmp(&t->uac[i].request.dst.to, &peer.to))
			return true;
	return false;
}

int em_emergency_next_address(sip_msg_t *request)
{
	em_destinations_t all;
	em_name_t name;

	if(!em_next_hop_is_name(em_span_of(GET_NEXT_HOP(request)), &name))
		return EM_NO;
	em_next_hop_addresses(&name, EM_NAME_PASSING, &all);
	for(size_t i = 0; i < all.count; i++) {
		if(was_tried(em_transaction(), &all.items[i]))
			continue;
		ruri_mark_new();
		return em_next_hop_set(request, &name, &all.items[i]) ? EM_YES
															  : EM_NO_MEMORY;
	}
	return EM_EXHAUSTED;
}
