/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Lets an included script handle a message before the host script sees it. */
#ifndef EM_GLUE_EARLY_ROUTE_H
#define EM_GLUE_EARLY_ROUTE_H

#include "kamailio.h"

/* From core:pre-routing, runs a route of the native script, or a KEMI
 * function, as the core runs request_route. EM_NO, having done nothing,
 * elsewhere and for a message that request_route would not get. */
int em_emergency_run_route(sip_msg_t *request, str *route);
/* From there too, sends on a reply as if reply_route had let it pass, if
 * emergency_guard_dialog() has marked its call. EM_NO for any other message. */
int em_emergency_pass_reply(sip_msg_t *reply);

#endif
