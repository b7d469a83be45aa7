/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Test calls (RFC 6881 15): decided like real ones, and sent to no PSAP. */
#ifndef EM_ROLES_ECSCF_TEST_CALL_H
#define EM_ROLES_ECSCF_TEST_CALL_H

#include "../../glue/call.h"

#define EM_TEST_STATUS 486 /* what a PSAP that takes no test answers */

/* Once the call is decided: notes the PSAP that would have had it, and puts
 * test_psap, if any, in the place of all of them. */
void em_ecscf_divert_test(em_call_t *call, int family);
/* Adds the result to a request for test_psap, or to its reply. */
void em_ecscf_edit_test(em_edit_t *edit, const em_call_t *call);
/* The final reply, with the result, when no test_psap takes the call. */
void em_ecscf_answer_test(sip_msg_t *request, const em_call_t *call);

#endif
