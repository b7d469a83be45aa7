/* SPDX-License-Identifier: GPL-2.0-or-later */
/* TCP for large requests (RFC 3261 18.1.1), and Kamailio's blocklist. */
#ifndef EM_GLUE_TRANSPORT_H
#define EM_GLUE_TRANSPORT_H

#include "../sip/destination.h"
#include "message.h"

bool em_transport_init(void);
/* Whether tcp_timeout is set, and there is a TCP socket. */
bool em_transport_can_use_tcp(void);

/* Before a request is relayed to an address. With may_use_tcp, and unless TCP
 * has failed there, the core will change from UDP to TCP if the request turns
 * out large; returns whether it may. */
bool em_transport_prepare(
		sip_msg_t *request, const em_destination_t *to, bool may_use_tcp);
/* For a request that has no second try: only over a connection that is up. */
void em_transport_prepare_single(sip_msg_t *request);
/* Large requests for this UDP address stay on UDP, until TCP works again. */
void em_transport_avoid_tcp(const em_destination_t *to);
/* Undoes that: the peer has answered over TCP, or not over UDP either. */
void em_transport_try_tcp_again(const struct dest_info *peer);

typedef enum
{
	EM_CONNECTION_GONE,
	EM_CONNECTION_OPENING,
	EM_CONNECTION_UP /* also for a transport that has none */
} em_connection_t;

em_connection_t em_connection_to(const struct dest_info *peer);

#endif
