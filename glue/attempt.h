/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sends a call to one target after another, through tm.
 *
 * Edits made in request_route stay in every later attempt, and no failure
 * route can undo them. So whatever differs by target is done in tm's
 * per-branch callback, which works on a fresh copy of the edit list. */
#ifndef EM_GLUE_ATTEMPT_H
#define EM_GLUE_ATTEMPT_H

#include "call.h"

/* Has tm report to the role. The transaction need not exist yet. */
void em_attempt_watch(
		sip_msg_t *request, em_call_t *call, const em_role_t *role);

/* Takes the next target; NULL when none is left. */
em_target_t *em_attempt_start(em_call_t *call);
/* Sets the R-URI, and puts routes above the request's own Route headers. The
 * first is the next hop; empty ones are skipped. */
bool em_attempt_aim(sip_msg_t *request, em_span_t ruri, const em_span_t *routes,
		size_t route_count);

/* Records how the latest attempt failed, and returns the reply if one came. A
 * time-out is status 408, and a request that could not be sent is 477. */
sip_msg_t *em_attempt_conclude(em_call_t *call);
/* Lets the latest attempt of any transaction run as long as a ringing one. */
void em_attempt_be_patient(tm_cell_t *t, em_call_t *call);
/* The reply that a role's progress() is told of; NULL if tm made it. */
sip_msg_t *em_attempt_passing_reply(void);
/* Whether the caller has given up. */
bool em_attempt_is_cancelled(void);

#endif
