/* SPDX-License-Identifier: GPL-2.0-or-later */
/* P-Asserted-Identity: steps 11 and 12, the LRF's reference number, and the
 * emergency number in responses. */
#ifndef EM_ECSCF_IDENTITY_H
#define EM_ECSCF_IDENTITY_H

#include "../../glue/call.h"

/* Asserts the reference number, else the callback number, with cpc and oli. */
void em_ecscf_edit_identity(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target);
/* Makes the number the only identity in a reply. */
void em_ecscf_edit_reply_identity(em_edit_t *edit, const em_number_t *number);
/* The emergency number for a reply whose call has no state, if it has one. */
bool em_ecscf_number_without_state(sip_msg_t *reply, em_number_t *number);

#endif
