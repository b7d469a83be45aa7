/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The HTTP reply to a request for a location. */
#ifndef EM_ROLES_LRF_SERVER_REPLY_H
#define EM_ROLES_LRF_SERVER_REPLY_H

#include "../../glue/message.h"

/* Sends it and closes the connection. type is that of the body, or NULL for
 * none. Returns the status that went out: 500 without memory for the body, and
 * 0 if nothing did. */
int em_lrf_reply(sip_msg_t *msg, int status, const char *type, em_buf_t *body);

#endif
