/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The script functions that spare any request the wait for the DNS. */
#ifndef EM_GLUE_RESOLVE_H
#define EM_GLUE_RESOLVE_H

#include "kamailio.h"

/* route names a route of the native script, or a KEMI function, in which the
 * request goes on after EM_WAITING. */
int em_emergency_resolve(sip_msg_t *request, str *route);
/* Aims at an address of the next hop's name that no branch has gone to. */
int em_emergency_next_address(sip_msg_t *request);

#endif
