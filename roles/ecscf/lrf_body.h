/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The body that an LRF embeds (24.229 5.11.3 step f). It takes the place of the
 * caller's location, but the offer and an eCall's data stay the caller's. */
#ifndef EM_ECSCF_LRF_BODY_H
#define EM_ECSCF_LRF_BODY_H

#include "../../sip/body_edit.h"

/* Writes all parts but SDP as a multipart. A body that is none gets the
 * Content-ID that `geolocation` names. Returns the SDP, if any. */
em_span_t em_ecscf_take_lrf_parts(
		const em_message_t *sent, em_span_t geolocation, em_body_t *out);
/* Writes the caller's body without its location, and with those parts. */
void em_ecscf_merge_lrf_parts(
		const em_message_t *callers, const em_message_t *parts, em_body_t *out);

#endif
