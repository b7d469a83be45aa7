/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ring_time.h"

#include "../base/clock.h"

#include <sys/time.h>

const int em_ring_bounds_ms[EM_RING_BUCKETS] = {
		50, 100, 250, 500, 1000, 2000, 3500, 5000, 10000, 15000, 30000};

static em_ring_times_t *times;

bool em_ring_time_init(void)
{
	times = shm_mallocxz(sizeof(*times));
	return times != NULL;
}

void em_ring_time_start(em_call_t *call, const sip_msg_t *request)
{
	if(request->REQ_METHOD == METHOD_INVITE)
		call->arrived_at = em_clock_ms() - em_age_ms(request);
}

void em_ring_time_stop(em_call_t *call, const em_target_t *target)
{
	size_t bucket = 0;
	int64_t ms;

	if(!call->arrived_at || !call->decided || call->dialled.is_test
			|| !em_hop_leads_to_psap(target->hop))
		return;
	ms = em_clock_ms() - call->arrived_at;
	call->arrived_at = 0;
	while(bucket < EM_RING_BUCKETS && ms > em_ring_bounds_ms[bucket])
		bucket++;
	__atomic_add_fetch(&times->calls[bucket], 1, __ATOMIC_RELAXED);
	__atomic_add_fetch(&times->sum_ms, (uint64_t)ms, __ATOMIC_RELAXED);
}

em_ring_times_t em_ring_times(void)
{
	return *times;
}
