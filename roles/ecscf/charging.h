/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Charging headers: steps 1b and 1B to 4, and the paragraphs on responses. */
#ifndef EM_ECSCF_CHARGING_H
#define EM_ECSCF_CHARGING_H

#include "../../glue/call.h"

int em_ecscf_charging_init(void);
/* Steps 1B, 1C and 2, for an initial request. */
int em_ecscf_save_charging(sip_msg_t *msg, em_call_t *call);
/* Steps 1b and 2 to 4, for an attempt at such a next hop. */
void em_ecscf_edit_charging(
		em_edit_t *edit, const em_call_t *call, em_hop_t hop);
/* Stores what a reply or a later request brings, and edits it. */
int em_ecscf_follow_charging(sip_msg_t *msg, em_call_t *call);

#endif
