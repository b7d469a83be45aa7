/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way to one handset, and the token that carries it in a Path or a
 * Record-Route (24.229 3.1, "IMS flow token"; RFC 5626 5.2). */
#ifndef EM_SIP_FLOW_H
#define EM_SIP_FLOW_H

#include "../base/buf.h"

#define EM_FLOW_PARAM "flow"
#define EM_SEAL_SIZE 12
#define EM_MAX_TOKEN 128 /* as text, with the NUL */

typedef struct
{
	uint8_t address[16]; /* zeros after an IPv4 address */
	uint16_t port;
} em_endpoint_t;

typedef struct
{
	uint8_t transport; /* the SIP server's own number for it */
	bool ipv6;
	em_endpoint_t ue;
	em_endpoint_t own;
} em_flow_t;

typedef enum
{
	EM_TOKEN_PATH,
	EM_TOKEN_UE_CALLS,
	EM_TOKEN_UE_IS_CALLED,
	EM_TOKEN_KINDS
} em_token_kind_t;

typedef struct
{
	em_token_kind_t kind;
	bool emergency;
	em_flow_t flow;
	uint8_t seal[EM_SEAL_SIZE]; /* the owner's proof that it made the rest */
} em_token_t;

/* As text that needs no escaping in a URI parameter. */
void em_token_write(const em_token_t *token, em_buf_t *out);
/* From a URI's EM_FLOW_PARAM. Says nothing about the seal. */
bool em_token_from_uri(em_span_t uri, em_token_t *token);

/* In a time that does not depend on where they differ. */
bool em_token_same_seal(const em_token_t *a, const em_token_t *b);
bool em_flow_same_address(const em_flow_t *a, const em_flow_t *b);
/* "192.0.2.1:5060" or "[2001:db8::1]:5060" */
void em_flow_write_ue(const em_flow_t *flow, em_buf_t *out);
/* Whether a host, as in a URI or a Via, is the handset's address. */
bool em_flow_is_at(const em_flow_t *flow, em_span_t host);
/* Whether a URI's host is the handset's address: no NAT stands between. */
bool em_flow_is_direct(const em_flow_t *flow, em_span_t contact);

#endif
