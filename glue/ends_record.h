/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a token cannot say of a dialog: that it has ended, where both its ends
 * began, and at which address a hop with a name was last heard. */
#ifndef EM_GLUE_ENDS_RECORD_H
#define EM_GLUE_ENDS_RECORD_H

#include "../sip/destination.h"
#include "ends_token.h"

typedef struct
{
	bool is_direct;      /* no proxy stands between: its Contact is the hop */
	em_hop_digest_t hop; /* of that Contact, when the call was answered */
	em_destination_t address; /* port 0 unless the hop has a name */
} em_end_t;

typedef struct
{
	em_end_t caller, callee;
} em_ends_t;

/* What a record is kept under. With an empty tag it is that of an INVITE which
 * has yet to be answered. */
typedef struct
{
	em_span_t call_id;
	em_span_t callee_tag;
} em_ends_key_t;

#define EM_ENDS_EARLY ((em_ends_key_t){EM_NO_SPAN, EM_NO_SPAN})

/* A call may pass this node twice; the token says which pass is meant. */
bool em_ends_put(
		em_ends_key_t key, const em_ends_token_t *token, const em_ends_t *ends);
bool em_ends_get(
		em_ends_key_t key, const em_ends_token_t *token, em_ends_t *ends);
/* With a tag, that of every pass: a BYE ends them all. */
void em_ends_remove(em_ends_key_t key, const em_ends_token_t *token);

#endif
