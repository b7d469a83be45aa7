/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The E-CSCF (24.229 5.11). Step numbers are those of 5.11.2. */
#ifndef EM_ECSCF_H
#define EM_ECSCF_H

#include "glue/call.h"

/* Script functions */
int em_ecscf_method_allowed(sip_msg_t *msg);
int em_ecscf_route_eatf(sip_msg_t *msg);
int em_ecscf_route_lrf(sip_msg_t *msg);
int em_ecscf_select_psap(sip_msg_t *msg);
int em_ecscf_next_psap(sip_msg_t *msg);
int em_ecscf_charging(sip_msg_t *msg);
int em_ecscf_callback_number(sip_msg_t *msg);
int em_ecscf_mark_cpc(sip_msg_t *msg);
int em_ecscf_apply_privacy(sip_msg_t *msg);
/* For a 2xx, the seconds until the session expires. */
int em_ecscf_session_timer(sip_msg_t *msg);
int em_rewrite_emergency_pai(sip_msg_t *msg);

int em_ecscf_charging_init(void);
bool em_ecscf_privacy_check(void);

/* The state for any message of an emergency dialog or transaction, or NULL. */
em_call_t *em_ecscf_call(sip_msg_t *msg);
void em_ecscf_save_dialog(const em_call_t *call);
/* Notes which of the PSAPs that were tried has answered. */
void em_ecscf_confirm_dialog(const em_call_t *call, em_span_t psap_tag);
void em_ecscf_forget_dialog(const em_call_t *call);
bool em_ecscf_is_towards_psap(const em_call_t *call, const sip_msg_t *msg);

/* Has tm report the call to this role, before any attempt does. */
void em_ecscf_watch(sip_msg_t *msg, em_call_t *call);
/* Aims the request at the EATF or the LRF, unless a PSAP is chosen already. */
int em_ecscf_detour(sip_msg_t *msg, em_target_t target);
/* If the call came back from the EATF: its failure is the last word. */
void em_ecscf_end_first_pass(sip_msg_t *msg);
/* Tells apart the two passes of an in-dialog request through a proxy EATF. */
bool em_ecscf_is_on_caller_side_of_eatf(sip_msg_t *request, bool from_psap);

/* Appends the Contacts of the LRF's 3xx as targets. Returns how many. */
size_t em_ecscf_take_contacts(em_call_t *call, sip_msg_t *reply, int family);

/* The edits of one attempt, each from the request as it was received. */
void em_ecscf_edit_attempt(
		em_edit_t *edit, em_call_t *call, const em_target_t *target);
void em_ecscf_edit_eatf_route(em_edit_t *edit, const em_target_t *target);
void em_ecscf_edit_charging(
		em_edit_t *edit, const em_call_t *call, em_hop_t hop);
void em_ecscf_edit_identity(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target);
void em_ecscf_edit_embedded(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target);
void em_ecscf_edit_privacy(em_edit_t *edit, const em_call_t *call);

#endif
