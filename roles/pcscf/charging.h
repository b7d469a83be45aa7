/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One icid for all of a dialog's requests from the handset (24.229 5.2.6.3.3,
 * 5.2.6.3.5, 5.2.6.3.9). */
#ifndef EM_PCSCF_CHARGING_H
#define EM_PCSCF_CHARGING_H

#include "../../glue/message.h"
#include "../../sip/flow.h"

/* For an initial request with this dialog token. Appends what Record-Route
 * must carry besides. */
void em_pcscf_charging_start(
		sip_msg_t *request, const em_token_t *token, em_buf_t *params);
/* For a later request, from either side. */
void em_pcscf_charging_follow(
		sip_msg_t *request, const em_token_t *token, bool from_ue);

#endif
