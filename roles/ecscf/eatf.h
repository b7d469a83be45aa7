/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The detour through the EATF (step 1). The call passes this node twice, and
 * the first pass must neither cut short nor repeat the second one's failover.
 * A B2BUA changes every identifier but follows the Route, so that is where the
 * first pass leaves the name of its transaction. */
#ifndef EM_ECSCF_EATF_H
#define EM_ECSCF_EATF_H

#include "../../glue/call.h"

/* False for a request that has been to the EATF, or that has no Route. */
bool em_ecscf_came_from_access_side(em_span_t headers);
/* Names this transaction in the Route by which the call will come back. */
void em_ecscf_edit_eatf_route(em_edit_t *edit, const em_target_t *target);
/* If the call came back from the EATF: the first pass is to wait for this one.
 */
void em_ecscf_begin_second_pass(sip_msg_t *msg);
/* If the call came back from the EATF: its failure is the last word. */
void em_ecscf_end_first_pass(sip_msg_t *msg);
/* Tells apart the two passes of an in-dialog request through a proxy EATF. */
bool em_ecscf_is_on_caller_side_of_eatf(sip_msg_t *request, bool from_psap);

#endif
