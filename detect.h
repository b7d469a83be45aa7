/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Spotting an emergency request, in every role. */
#ifndef EM_DETECT_H
#define EM_DETECT_H

#include "glue/kamailio.h"

int em_detect_init(void);
int em_is_emergency_ruri(sip_msg_t *msg);

#endif
