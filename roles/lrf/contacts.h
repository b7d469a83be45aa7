/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Contacts of the 300, and what they embed (24.229 5.12.2 steps 4 and 6).
 * The first three return false when memory has run out. */
#ifndef EM_ROLES_LRF_CONTACTS_H
#define EM_ROLES_LRF_CONTACTS_H

#include "../../glue/call.h"

bool em_lrf_embed_key(em_call_t *call, em_target_t *target, uint64_t key);
/* These two serve the Contacts in their order, as far as there is room. */
bool em_lrf_embed_reference(em_call_t *call, const char *token);
bool em_lrf_embed_value(
		sip_msg_t *request, em_call_t *call, em_span_t document);

/* Whole header lines. */
void em_lrf_write_contacts(const em_call_t *call, em_buf_t *out);

#endif
