/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An OPTIONS request of our own. */
#ifndef EM_GLUE_PING_H
#define EM_GLUE_PING_H

#include "../sip/destination.h"
#include "kamailio.h"

/* status is 0 if no reply came. */
typedef struct em_ping
{
	void (*done)(struct em_ping *ping, int status);
} em_ping_t;

/* To the URI, by way of `to` unless that is NULL. ping must be in shared
 * memory. done is called once, in any process: from here if nothing could be
 * sent. */
void em_ping(em_span_t uri, const em_destination_t *to, em_ping_t *ping);

#endif
