/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The refusal with which a PSAP says that it has a vehicle's data, and wants no
 * call (24.229 5.1.6.11.2). */
#ifndef EM_GLUE_ECALL_H
#define EM_GLUE_ECALL_H

#include "call.h"

/* Such a refusal on any branch, or NULL. Needs the reply lock; t may be NULL.
 */
const sip_msg_t *em_ecall_acknowledgement(const tm_cell_t *t, em_call_t *call);
/* Answers the vehicle with its status and body, from a failure route. */
void em_ecall_pass_on(sip_msg_t *request, const sip_msg_t *acknowledgement);

#endif
