/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How HOLD, conference and transfer look on the wire (24.610, 24.605, 24.629).
 * Nothing here allocates. */
#ifndef EM_SIP_SUPPLEMENTARY_H
#define EM_SIP_SUPPLEMENTARY_H

#include "../base/buf.h"
#include "header.h"

typedef enum
{
	EM_OFFER_NONE, /* no SDP */
	EM_OFFER_LISTENS,
	EM_OFFER_HOLDS /* every audio and text stream (RFC 3264 8.4) */
} em_offer_t;

em_offer_t em_offer_of(const em_message_t *request);

/* A dialog, as another request names it. */
typedef struct
{
	em_span_t call_id;
	em_span_t tags[2]; /* the sender's side, then the recipient's */
} em_dialog_id_t;

/* Reads a value of Replaces, Join or Target-Dialog. */
bool em_dialog_id_parse(em_span_t value, em_dialog_id_t *dialog);
/* The Replaces embedded in Refer-To, unescaped into storage. */
bool em_dialog_id_referred(
		em_span_t headers, em_buf_t *storage, em_dialog_id_t *dialog);
/* Whether Refer-To is marked as a conference focus (RFC 4579 5.6). */
bool em_refers_to_conference(em_span_t headers);

#endif
