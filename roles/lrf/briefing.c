/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "briefing.h"

#include "../../base/clock.h"
#include "peers.h"
#include "settings.h"
#include "subscriber_ecscfs.h"

static int64_t ends_at_ms;

void em_briefing_begin(void)
{
	ends_at_ms = em_clock_ms() + em_lrf_settings.lrf_learn_within;
}

/* Nothing marks the end of a peer's copy, so that gets all of the time. */
bool em_briefing_is_over(void)
{
	return em_clock_ms() >= ends_at_ms
		   || (!*em_lrf_settings.lrf_peer && em_ecscfs_have_told_all());
}

static bool is_own(const em_entry_t *entry)
{
	return em_entry_share(entry) == em_lrf_settings.share;
}

/* Zeros for this node's own. It walks the whole store. */
static em_peer_t owner_of(const em_entry_t *entry)
{
	return is_own(entry) ? (em_peer_t){.heard_at = 0}
						 : em_peer_with(em_entry_share(entry));
}

static bool was_not_resent(const em_entry_t *entry, em_peer_t owner)
{
	return entry->redirected_at < owner.resent_at
		   && entry->resent_at < owner.resent_at;
}

bool em_briefing_finds_ended(const em_entry_t *entry)
{
	return was_not_resent(entry, owner_of(entry));
}

/* Any other grant is free at once if its PSAP is never called. */
static bool will_rest(const em_entry_t *entry, const em_grant_t *grant)
{
	return entry->is_settled || grant == entry->grants;
}

/* A silent peer may be dead, or cut off and still taking calls. */
bool em_briefing_vouches_for(const em_entry_t *entry, const em_grant_t *grant)
{
	em_peer_t owner = owner_of(entry);
	time_t heard_at = owner.heard_at;

	if(was_not_resent(entry, owner))
		return false;
	if(is_own(entry) || em_ecscf_is_followed(entry->ecscf))
		return true;
	if(entry->redirected_at > heard_at)
		heard_at = entry->redirected_at;
	return em_peer_is_present(heard_at)
		   || (will_rest(entry, grant)
				   && (entry->has_ended
						   || time(NULL)
									  < heard_at + em_lrf_settings.key_guard));
}
