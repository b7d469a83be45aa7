/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Bounds the shared memory that the transactions of one source can hold. */
#ifndef EM_GLUE_ADMISSION_H
#define EM_GLUE_ADMISSION_H

#include "message.h"

bool em_admission_init(void);

/* The script function: books the request to its source until its transaction
 * ends, or returns EM_BUSY. */
int em_emergency_admit(sip_msg_t *request);
/* Whether that has refused this very request. */
bool em_is_over_share(sip_msg_t *request);

#endif
