/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "skips.h"

static bool has_room_for(const em_call_t *call, const em_skip_t *wanted)
{
	size_t count = 0;

	for(const em_skip_t *skip = call->skips; skip; skip = skip->next, count++)
		if(em_span_equal(skip->id, wanted->id)
				&& em_span_equal(skip->gateway, wanted->gateway))
			return false;
	return count < EM_MAX_TARGETS;
}

void em_skips_add(em_call_t *call, const em_target_t *target, size_t rank,
		const char *why)
{
	em_skip_t wanted = {.id = target->id,
			.gateway = em_target_gateway(target),
			.why = why,
			.rank = rank};
	em_skip_t **place = &call->skips;
	em_skip_t *skip;

	if(!has_room_for(call, &wanted) || !em_call_keep(call, &wanted.id))
		return;
	skip = em_call_allocate(call, sizeof(*skip));
	if(!skip)
		return;
	while(*place && (*place)->rank <= rank)
		place = &(*place)->next;
	wanted.next = *place;
	*skip = wanted;
	__atomic_store_n(place, skip, __ATOMIC_RELEASE);
}

void em_skips_pass(em_call_t *call, const em_target_t *target)
{
	for(em_skip_t *skip = call->skips; skip; skip = skip->next)
		skip->is_passed |= skip->rank <= target->rank;
}
