/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A call's entry in the store, where DMQ shares it. It is one record, so that a
 * peer has all of it or nothing. */
#ifndef EM_ROLES_LRF_ENTRY_H
#define EM_ROLES_LRF_ENTRY_H

#include "../../glue/store.h"
#include "../../routing/entry_fields.h"

#define EM_ENTRY_PREFIX "lrf/call/"
/* In the place of a share: the entry holds just the keys that an E-CSCF has
 * reported of a call that is not known here. Its changes are not sent to peers.
 */
#define EM_HEARSAY 8

em_entry_name_t em_entry_name(
		em_span_t call_id, em_span_t caller_tag, unsigned share);
/* That of the node that made it, or EM_HEARSAY. */
unsigned em_entry_share(const em_entry_t *entry);

/* False if there is none, or its guard time is over. Else free it. */
bool em_entry_get(const em_entry_name_t *name, em_entry_t *entry);
/* After that has failed: whether it may have been for lack of memory. */
bool em_entry_may_be_unreadable(void);
void em_entry_free(em_entry_t *entry);
/* False without memory. With force, also if nothing has changed here. */
bool em_entry_put(const em_entry_t *entry, bool force);
/* Visits those that em_entry_get() would give. */
typedef void em_entry_visit_t(const em_entry_t *entry, void *context);
void em_entry_for_each(em_entry_visit_t *visit, void *context);

/* The first second in which its keys are free and its reference is dead. */
time_t em_entry_expiry(const em_entry_t *entry);

static inline bool em_entry_is_live(const em_entry_t *entry)
{
	return !entry->has_ended && time(NULL) <= entry->ends_at;
}

#endif
