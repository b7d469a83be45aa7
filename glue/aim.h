/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Points a request at its next hop: Request-URI, Route and address. */
#ifndef EM_GLUE_AIM_H
#define EM_GLUE_AIM_H

#include "call.h"

/* Puts routes above the request's own Route headers; empty ones are skipped. */
bool em_aim_routes(sip_msg_t *request, const em_span_t *routes, size_t count);
/* The same, with the first as the next hop, and with ruri unless it is empty.
 */
bool em_aim(sip_msg_t *request, em_span_t ruri, const em_span_t *routes,
		size_t count);

/* The URI that gets the request first: the target's, a BGCF's or an IBCF's. */
em_span_t em_target_next_hop(const em_target_t *target);
/* By URI (24.229 5.11.2 steps 1a, 6a, 6b and 8). A PSAP in the PSTN takes the
 * place of ruri. */
bool em_aim_at(sip_msg_t *request, em_span_t ruri, const em_target_t *target);
/* The same, and then at its first address, for a call that has no state. */
bool em_aim_without_state(sip_msg_t *request, const em_target_t *target);

#endif
