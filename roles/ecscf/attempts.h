/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The E-CSCF's attempts: aiming each, and reporting on them. The functions
 * that return int give what the script function will. */
#ifndef EM_ECSCF_ATTEMPTS_H
#define EM_ECSCF_ATTEMPTS_H

#include "../../glue/call.h"

/* Has tm report the call to this role, before any attempt does. */
void em_ecscf_watch(sip_msg_t *msg, em_call_t *call);
/* Starts an attempt at the next target. */
int em_ecscf_try_next(sip_msg_t *msg, em_call_t *call);
/* Aims it at default_psap, for a call that has no state. */
int em_ecscf_aim_without_state(sip_msg_t *msg);
/* Aims it at the EATF or the LRF, unless a PSAP is chosen already. EM_MISSING
 * if its name has no address. */
int em_ecscf_detour(sip_msg_t *msg, em_target_t target);

#endif
