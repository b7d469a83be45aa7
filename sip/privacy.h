/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Privacy header, and anonymous stand-ins (RFC 3323, RFC 3325). The core's
 * parser misses "id" in a list or in a second header, which would disclose. */
#ifndef EM_SIP_PRIVACY_H
#define EM_SIP_PRIVACY_H

#include "../base/buf.h"

/* Whether any Privacy header has id, user or header. */
bool em_privacy_requested(em_span_t headers);

/* A From or To value that keeps only the tag. */
void em_party_write_anonymous(em_span_t party, em_buf_t *out);
/* A Contact value that keeps only the address and the media features. */
void em_contact_write_anonymous(em_span_t contact, em_buf_t *out);

#endif
