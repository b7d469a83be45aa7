/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps the socket named "location" apart from calls. To Kamailio it is a SIP
 * socket like any other, whose connections take the memory that calls need. */
#ifndef EM_ROLES_LRF_SERVER_SOCKET_H
#define EM_ROLES_LRF_SERVER_SOCKET_H

#include "../../glue/kamailio.h"

/* In mod_init. The socket gets two workers of its own, unless socket_workers
 * has given it some, and SIP that arrives on it is dropped. */
bool em_lrf_socket_init(void);
/* Before the fork. No SIP leaves from the socket, and its connections are
 * limited in number and in age. Does nothing if init found no such socket. */
bool em_lrf_socket_bind(void);

bool em_lrf_socket_received(const sip_msg_t *msg);

#endif
