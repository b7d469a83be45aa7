/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows a call's branches through tm's callbacks, and tells its role.
 *
 * Edits made in request_route stay in every later attempt, and no failure
 * route can undo them. So whatever differs by target is done in tm's
 * per-branch callback, which works on a fresh copy of the edit list. */
#ifndef EM_GLUE_PROGRESS_H
#define EM_GLUE_PROGRESS_H

#include "call.h"

/* Has tm report to the role. The transaction need not exist yet. */
void em_progress_watch(
		sip_msg_t *request, em_call_t *call, const em_role_t *role);
/* Makes the role's edits for the latest attempt. */
void em_progress_edit(sip_msg_t *request, em_call_t *call);
/* Lets the latest attempt of any transaction run as long as a ringing one. */
void em_progress_be_patient(tm_cell_t *t, em_call_t *call);
/* The reply that a role's progress() is told of; NULL if tm made it. */
sip_msg_t *em_progress_passing_reply(void);

#endif
