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
int em_rewrite_emergency_pai(sip_msg_t *msg);

int em_ecscf_charging_init(void);
bool em_ecscf_privacy_check(void);

/* The state for any message of an emergency dialog or transaction, or NULL. */
em_call_t *em_ecscf_call(sip_msg_t *msg);
void em_ecscf_save_dialog(const em_call_t *call);
void em_ecscf_forget_dialog(const em_call_t *call);
bool em_ecscf_is_towards_psap(const em_call_t *call, const sip_msg_t *msg);

/* Appends the Contacts of the LRF's 3xx as targets. Returns how many. */
size_t em_ecscf_take_contacts(em_call_t *call, sip_msg_t *reply, int family);

/* The edits of one attempt, each from the request as it was received. */
void em_ecscf_edit_attempt(
		em_edit_t *edit, em_call_t *call, const em_target_t *target);
void em_ecscf_edit_charging(
		em_edit_t *edit, const em_call_t *call, em_hop_t hop);
void em_ecscf_edit_identity(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target);
void em_ecscf_edit_embedded(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target);
void em_ecscf_edit_privacy(em_edit_t *edit, const em_call_t *call);

#endif
