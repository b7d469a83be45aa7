/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How long calls take from their arrival until a PSAP rings. */
#ifndef EM_GLUE_RING_TIME_H
#define EM_GLUE_RING_TIME_H

#include "call.h"

#define EM_RING_BUCKETS 11

/* The upper bounds of the buckets, rising. */
extern const int em_ring_bounds_ms[EM_RING_BUCKETS];

typedef struct
{
	uint64_t calls[EM_RING_BUCKETS + 1]; /* of each alone; the last is beyond */
	uint64_t sum_ms;
} em_ring_times_t;

bool em_ring_time_init(void);
/* Notes when the request reached the script. */
void em_ring_time_start(em_call_t *call, const sip_msg_t *request);
/* This target has sent an 18x or a 2xx. Counts the first from a PSAP to an
 * INVITE that is no test. Under the transaction's lock. */
void em_ring_time_stop(em_call_t *call, const em_target_t *target);
em_ring_times_t em_ring_times(void);

#endif
