/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From the URI of a next hop to addresses, without waiting for the DNS. */
#ifndef EM_GLUE_NEXT_HOP_H
#define EM_GLUE_NEXT_HOP_H

#include "kamailio.h"
#include "names.h"

/* At start-up or on a reload: has its name resolved, and warns if this node has
 * no socket to reach it from. `what` names it in the log. */
void em_next_hop_adopt(em_span_t what, em_span_t uri, em_name_kind_t kind);
/* The same for a parameter's URIs, with commas between. */
void em_next_hops_adopt(const char *parameter, const char *uris);

/* Whether it is a name, and ours to resolve rather than Kamailio's. */
bool em_next_hop_is_name(em_span_t uri, em_name_t *name);
/* Those that this node can send to, in the order in which to try them. */
em_name_state_t em_next_hop_addresses(const em_name_t *name,
		em_name_kind_t kind, em_destinations_t *addresses);
/* Makes this address of the name the request's next hop. */
bool em_next_hop_set(
		sip_msg_t *request, const em_name_t *name, const em_destination_t *to);
/* The same with the first address of the request's own next hop. One that is no
 * name counts as resolved. */
em_name_state_t em_next_hop_resolve(sip_msg_t *request);

#endif
