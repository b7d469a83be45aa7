/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Flows, and the sealed tokens that name them in a Path or a Record-Route. */
#ifndef EM_PCSCF_TOKEN_H
#define EM_PCSCF_TOKEN_H

#include "../../glue/message.h"
#include "../../sip/flow.h"

#define EM_MAX_FLOW_URI 512

/* The flow that the message came in on. */
em_flow_t em_pcscf_flow_of(const sip_msg_t *msg);
/* "sip:192.0.2.1:5060;transport=udp" */
void em_pcscf_write_flow(const em_flow_t *flow, em_buf_t *out);
/* The token with a seal that holds for this scope and tag only. */
em_token_t em_pcscf_seal(em_token_t token, em_span_t scope, em_span_t tag);

/* This server's URI, and the same as a REGISTER's Path. Each is valid until the
 * next call. */
em_span_t em_pcscf_own_uri(sip_msg_t *request);
em_span_t em_pcscf_path(sip_msg_t *request);

#endif
