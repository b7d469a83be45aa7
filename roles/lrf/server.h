/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Serves callers' locations over HTTP (RFC 6753, RFC 6155). */
#ifndef EM_ROLES_LRF_SERVER_H
#define EM_ROLES_LRF_SERVER_H

#include "../../glue/message.h"
#include "../../glue/part.h"

extern const em_module_part_t em_lrf_server_part;

/* Answers an HTTP request, and audits it. EM_YES if it was given a location,
 * and EM_NO if it was refused. EM_OFF, with no reply sent, unless this is an
 * LRF and the request came to the socket named "location". */
int em_lrf_serve_location(sip_msg_t *msg);

#endif
