/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Carries a call's em_session_t from its INVITE to the rest of its dialog.
 * Not in Record-Route, where a PSAP could edit the privacy away, and not in
 * the dialog module, which a node with ims_dialog does not have. */
#ifndef EM_ECSCF_DIALOG_H
#define EM_ECSCF_DIALOG_H

#include "../../glue/call.h"

/* The state for any message of an emergency dialog or transaction, or NULL. */
em_call_t *em_ecscf_call(sip_msg_t *msg);
void em_ecscf_save_dialog(const em_call_t *call);
/* Notes which of the PSAPs that were tried has answered. */
void em_ecscf_confirm_dialog(const em_call_t *call, em_span_t psap_tag);
void em_ecscf_forget_dialog(const em_call_t *call);
bool em_ecscf_is_towards_psap(const em_call_t *call, const sip_msg_t *msg);

#endif
