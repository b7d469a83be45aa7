/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sends a call to one target after another, and to each address of each. */
#ifndef EM_GLUE_ATTEMPT_H
#define EM_GLUE_ATTEMPT_H

#include "call.h"

/* Aims the request at the next address or target, and has tm report to the
 * role. EM_WAITING if a name is being resolved, or if none is left but one that
 * was passed over may still answer; the failure route then runs again later.
 * Otherwise EM_YES, EM_YES_DEFAULT, EM_EXHAUSTED or EM_NO_MEMORY. */
int em_attempt_next(sip_msg_t *request, em_call_t *call, const em_role_t *role);
/* Aims it as the latest attempt was aimed. */
int em_attempt_aim_again(sip_msg_t *request, em_call_t *call);

/* Works out how the latest attempt failed, and returns the reply if one came.
 * Silence is status 408, and a request that could not be sent is 477. A
 * target that was passed over, and has since refused the form, is queued anew.
 */
sip_msg_t *em_attempt_conclude(em_call_t *call);
/* After that: whether its target has another address or transport to try. */
bool em_attempt_goes_on(em_call_t *call);
/* No more is to be tried, and those that are open but do not ring are given up.
 * Returns EM_FINAL. */
int em_attempt_stop(em_call_t *call);
/* Whether a name is being resolved, or a branch may still answer. */
bool em_attempt_is_waiting(em_call_t *call);
/* Whether the caller has given up. */
bool em_attempt_is_cancelled(void);

#endif
