/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The token in our Record-Route that says where the requests of a dialog may
 * go. The callee gets one that names the hop towards the caller. In each reply
 * it is replaced by one that names the hop towards the callee (RFC 3261 16.7
 * step 8). Both are sealed to the dialog, so they hold over a restart. */
#ifndef EM_GLUE_ENDS_TOKEN_H
#define EM_GLUE_ENDS_TOKEN_H

#include "message.h"

#define EM_ENDS_PARAM "ends"

enum
{
	EM_ENDS_OF_CALLER = 1, /* for the caller's requests, not the callee's */
	EM_ENDS_RECORDED =
			2,         /* the run that made it keeps a record until the BYE */
	EM_ENDS_DIRECT = 4 /* the hop is the other end's Contact, not a proxy */
};

typedef struct
{
	uint8_t bytes[6];
} em_hop_digest_t;

/* Bytes only, so that it has no padding. */
typedef struct
{
	uint8_t flags;
	uint8_t run[4]; /* drawn at start-up */
	uint8_t serial[4];
	em_hop_digest_t hop;
	uint8_t seal[9];
} em_ends_token_t;

/* Of the host and port to which Kamailio would send. False if there are none.
 */
bool em_hop_digest(em_span_t uri, em_hop_digest_t *digest);

/* Seals the token for the dialog of this message, and writes it in hex. */
void em_ends_write(em_ends_token_t token, sip_msg_t *msg, em_buf_t *out);
/* The hex in a URI; empty if it has none. */
em_span_t em_ends_text(em_span_t uri);
/* False unless it was sealed for this dialog, and for the end that sent this
 * request. Of a reply, only the callee's token is read. */
bool em_ends_read(em_span_t text, sip_msg_t *msg, em_ends_token_t *token);

#endif
