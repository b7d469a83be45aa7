/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an initial request looks like when it leaves the E-CSCF. */
#ifndef EM_ECSCF_REQUEST_H
#define EM_ECSCF_REQUEST_H

#include "../../glue/call.h"

/* All the edits of one attempt, from the request as it was received. */
void em_ecscf_edit_attempt(
		em_edit_t *edit, em_call_t *call, const em_target_t *target);

#endif
