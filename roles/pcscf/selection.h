/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Choosing an E-CSCF, and the next when that one fails. */
#ifndef EM_PCSCF_SELECTION_H
#define EM_PCSCF_SELECTION_H

#include "../../glue/call.h"

/* Binds dispatcher, if pcscf_ecscf_set asks for it. */
bool em_pcscf_selection_init(void);

/* Lists the E-CSCFs and aims the request at the first. */
int em_pcscf_try_first(sip_msg_t *msg);
/* Whether the latest attempt failed in a way that calls for another E-CSCF. */
bool em_pcscf_ecscf_failed(em_call_t *call);
/* EM_EXHAUSTED when none is left. */
int em_pcscf_try_next(sip_msg_t *request, em_call_t *call);

#endif
