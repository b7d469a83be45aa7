/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Event routes, or the KEMI function named by event_callback. */
#ifndef EM_GLUE_EVENTS_H
#define EM_GLUE_EVENTS_H

#include "health.h"
#include "kamailio.h"

/* Each runs its route at once, in this process. */
void em_event_default_psap(sip_msg_t *msg);
void em_event_psap_state(const em_health_t *psap);
/* The PSAP whose event is running, for $emergency; else NULL. */
const em_health_t *em_event_psap(void);

/* In mod_init: logs the reason now, and counts it and runs emergency:alarm once
 * the server is up. */
void em_event_alarm(const char *reason);
/* The same at once, while the server runs. */
void em_event_alarm_now(const char *reason);
/* The reason while that route runs, for $emergency; else NULL. */
const char *em_event_reason(void);

#endif
