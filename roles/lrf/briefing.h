/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether this node has heard enough, from its E-CSCFs and its peers, to give
 * out keys and to answer for them. */
#ifndef EM_ROLES_LRF_BRIEFING_H
#define EM_ROLES_LRF_BRIEFING_H

#include "entry.h"

/* Just before the fork: lrf_learn_within counts from here. */
void em_briefing_begin(void);
/* True once all have told it of the keys that are out, or that time is up. */
bool em_briefing_is_over(void);

/* Whether its node has sent all of its calls again, and not this one. */
bool em_briefing_finds_ended(const em_entry_t *entry);
/* False if a peer may have given the key to another call, unknown to us. */
bool em_briefing_vouches_for(const em_entry_t *entry, const em_grant_t *grant);

#endif
