/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A call's entry in the store, where DMQ shares it. It is one record, so that a
 * peer has all of it or nothing. */
#ifndef EM_ROLES_LRF_ENTRY_H
#define EM_ROLES_LRF_ENTRY_H

#include "../../base/buf.h"
#include "../../glue/store.h"
#include "../../routing/order.h"

#include <time.h>

#define EM_ENTRY_PREFIX "lrf/call/"
#define EM_ENTRY_NAME_DIGITS 25
#define EM_ENTRY_SECRET_BYTES 16

/* A digest of the call, and the share of the node that made the entry: two
 * nodes that are asked at once must not overwrite each other's keys. */
typedef struct
{
	char digits[EM_ENTRY_NAME_DIGITS + 1];
} em_entry_name_t;

/* The key in one Contact. The gateways of a PSAP may have the same. */
typedef struct
{
	uint64_t key;
	em_span_t uri, psap;
} em_grant_t;

typedef struct
{
	em_entry_name_t name;
	em_span_t call_id, caller_tag, ecscf;
	em_span_t caller_seal; /* tells callers apart, even hidden ones */
	em_span_t secret;      /* follows the name in a reference */
	time_t redirected_at;
	time_t ends_at; /* when it ended, or else when it will be taken to have */
	bool has_ended;
	em_grant_t grants[EM_MAX_TARGETS];
	size_t grant_count;

	bool hide_identity, hide_location;
	em_span_t callback, method;
	time_t located_at;
	em_span_t packed_document; /* em_buf_add_unescaped() unpacks it */

	em_record_t stored; /* holds the views of an entry that was read */
} em_entry_t;

em_entry_name_t em_entry_name(
		em_span_t call_id, em_span_t caller_tag, unsigned share);
/* DMQ carries only text. */
void em_entry_pack(em_span_t document, em_buf_t *out);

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
/* NULL if it does not hold the key. */
const em_grant_t *em_entry_grant(const em_entry_t *entry, uint64_t key);

static inline bool em_entry_is_live(const em_entry_t *entry)
{
	return !entry->has_ended && time(NULL) <= entry->ends_at;
}

#endif
