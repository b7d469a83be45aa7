/* SPDX-License-Identifier: GPL-2.0-or-later */
/* This server's sockets, and destinations as Kamailio holds them. */
#ifndef EM_GLUE_SOCKETS_H
#define EM_GLUE_SOCKETS_H

#include "../../../core/ip_addr.h"

#include "../sip/destination.h"

/* family may be AF_UNSPEC, and transport EM_ANY_TRANSPORT. */
bool em_has_socket(int family, em_transport_t transport);
bool em_can_send_to(const em_destination_t *to);
bool em_is_own_socket(const em_destination_t *to);

/* Its to and proto. */
struct dest_info em_dest_info(const em_destination_t *to);
em_destination_t em_destination_at(
		const struct ip_addr *ip, unsigned short port, int proto);

#endif
