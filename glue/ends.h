/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Ties a dialog to its two ends, as it is set up. */
#ifndef EM_GLUE_ENDS_H
#define EM_GLUE_ENDS_H

#include "ends_record.h"

bool em_ends_init(void);
/* A token that says no more than that this run of the server made it. */
const em_ends_token_t *em_ends_blank(void);
/* Whether this dialog, if it has no record, must have ended. */
bool em_ends_were_recorded(const em_ends_token_t *token);
/* Writes the record. If that fails, no dialog so far counts as recorded. */
void em_ends_keep(
		em_ends_key_t key, const em_ends_token_t *token, const em_ends_t *ends);

/* The script function */
int em_emergency_guard_dialog(sip_msg_t *request);

#endif
