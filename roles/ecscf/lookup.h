/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Location by reference and the PSAP from a LoST server: 24.229 5.11.2 steps 5
 * and 6, with RFC 6753 and RFC 5222. */
#ifndef EM_ECSCF_LOOKUP_H
#define EM_ECSCF_LOOKUP_H

#include "../../glue/kamailio.h"

int em_ecscf_lookup_init(void);
/* EM_YES if the transaction is suspended. route names a route of the native
 * script, or a KEMI function, in which it goes on. */
int em_ecscf_ask_servers(sip_msg_t *msg, str *route);

#endif
