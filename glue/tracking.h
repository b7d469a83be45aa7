/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows emergency calls and callbacks to their end, for the services that
 * 23.167 6.1 precludes and for the callback window. A record in the store does
 * what the dialog module would, which an IMS script cannot load. */
#ifndef EM_GLUE_TRACKING_H
#define EM_GLUE_TRACKING_H

#include "../sip/supplementary.h"
#include "message.h"
#include "store.h"

typedef struct
{
	char key[512];
	em_record_t record;
	em_span_t identities;
	bool is_callback; /* the PSAP is the caller */
	bool confirmed;
	bool held_by_psap;
	bool found_by_first_tag;
} em_tracked_t;

/* When this INVITE's session ends, the identities get their window anew. */
int em_tracking_start(sip_msg_t *invite, em_span_t identities);
/* Starts the session of an emergency call with the caller's ACK, so that calls
 * that are never answered take no memory. Any other request does nothing. */
void em_tracking_start_at_ack(sip_msg_t *request);
/* Notes what any request does to its session; an INVITE starts one. */
int em_tracking_follow(sip_msg_t *msg);

/* After true from either, the caller frees session->record. */
bool em_tracking_find(const em_dialog_id_t *dialog, em_tracked_t *session);
bool em_tracking_find_own(sip_msg_t *msg, em_tracked_t *session);
/* Whether the first tag of the dialog that was asked for is the PSAP's. */
bool em_tracked_is_from_psap(const em_tracked_t *session);

/* What an INVITE or UPDATE offers; EM_OFFER_NONE for any other message. */
em_offer_t em_offer_in(sip_msg_t *msg);

#endif
