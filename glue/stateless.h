/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where INVITEs without a transaction went, so that their CANCEL and the ACK of
 * a refusal go the same way (RFC 3261 16.11). It takes a fixed amount of
 * memory: a later INVITE may take an earlier one's place. */
#ifndef EM_GLUE_STATELESS_H
#define EM_GLUE_STATELESS_H

#include "message.h"

bool em_stateless_init(void);

/* The script functions */
int em_emergency_prepare_stateless(sip_msg_t *request);
int em_emergency_follow_stateless(sip_msg_t *request);

#endif
