/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Ties a dialog to its two ends, as it is set up. */
#ifndef EM_GLUE_ENDS_H
#define EM_GLUE_ENDS_H

#include "ends_token.h"

bool em_ends_init(void);
/* Whether this run of the server made the token. */
bool em_ends_are_of_this_run(const em_ends_token_t *token);
/* The URI of the message's Contact; empty if it has none. */
em_span_t em_contact_uri(sip_msg_t *msg);

/* The script function */
int em_emergency_guard_dialog(sip_msg_t *request);

#endif
