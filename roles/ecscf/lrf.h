/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the LRF's 3xx brings: PSAPs, a reference number, location (24.229
 * 5.11.3). */
#ifndef EM_ECSCF_LRF_H
#define EM_ECSCF_LRF_H

#include "../../glue/call.h"

/* Appends the Contacts of the LRF's 3xx as targets. Returns how many. */
size_t em_ecscf_take_contacts(em_call_t *call, sip_msg_t *reply, int family);
/* Applies the headers that the LRF embedded in this target's Contact. */
void em_ecscf_edit_embedded(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target);
/* For a message that loses its location parts: no Geolocation may name one. */
void em_ecscf_keep_location_urls(em_edit_t *edit);

#endif
