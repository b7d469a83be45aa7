/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The process that sends the SUBSCRIBE requests (24.229 5.12.3.1).
 *
 * An E-CSCF that restarts says nothing. So when one has been silent for
 * lrf_check_interval, its oldest subscription is refreshed, on the condition of
 * RFC 5839, which spares it the full state. A 481 then shows the restart. */
#ifndef EM_ROLES_LRF_SUBSCRIBER_SEND_H
#define EM_ROLES_LRF_SUBSCRIBER_SEND_H

#include "subscriber_ecscfs.h"

/* These need the agenda's lock. */

/* The E-CSCF has given the subscription this long. */
void em_watch_granted(em_watch_t *watch, uint64_t seconds);
/* The subscription is gone, and will be made anew. */
void em_watch_lost(em_watch_t *watch);
/* A NOTIFY has come. */
void em_watch_heard(em_watch_t *watch);

int em_watches_fork(void);

#endif
