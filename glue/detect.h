/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Spotting an emergency request, in every role. */
#ifndef EM_GLUE_DETECT_H
#define EM_GLUE_DETECT_H

#include "kamailio.h"

/* Has untidy emergency requests mended before the script sees them. */
int em_detect_init(void);

/* Script functions */
int em_is_emergency_ruri(sip_msg_t *msg);
int em_is_emergency_test(sip_msg_t *msg);
int em_is_emergency_register(sip_msg_t *msg);

#endif
