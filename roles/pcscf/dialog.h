/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How a request finds its handset, and how the P-CSCF knows which side it comes
 * from.
 *
 * A Path's token is good while the stored registration has it, on any node. A
 * dialog's token needs no state: it is sealed to the Call-ID and the caller's
 * tag, so the tag's place, in From or in To, gives the direction. */
#ifndef EM_PCSCF_DIALOG_H
#define EM_PCSCF_DIALOG_H

#include "../../glue/message.h"
#include "../../sip/flow.h"

/* Adds the dialog's token to an initial request's Record-Route. */
int em_pcscf_tie_dialog(sip_msg_t *msg);
/* For a later request: the dialog's icid, and an emergency session's state. */
int em_pcscf_follow_dialog(sip_msg_t *msg);
/* Whether the request comes from the handset of the dialog that *token names.
 */
bool em_pcscf_is_own_dialog(sip_msg_t *request, em_token_t *token);
/* Makes the flow in the top Route the next hop of a request from the network.
 */
int em_pcscf_aim_at_handset(sip_msg_t *msg);

#endif
