/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which call last got each key of this node's share. Only this node gives those
 * out, so nothing that DMQ loses or delays can make it give one twice. */
#ifndef EM_ROLES_LRF_LEDGER_H
#define EM_ROLES_LRF_LEDGER_H

#include "../../tables/keys.h"
#include "entry.h"

#define EM_SMALL_POOL 100 /* keys; it is quick to look through in full */

typedef struct
{
	size_t own; /* in this node's share; the sum of the others */
	size_t in_use, resting, free;
} em_pool_use_t;

bool em_ledger_init(void);

/* Held from reading an entry to writing it back, and around the next five. */
void em_ledger_lock(void);
void em_ledger_unlock(void);

/* The free key that has been unused for longest, booked to the entry, which
 * need not be stored yet; or 0. The caller adds the grant. */
uint64_t em_ledger_take(const em_pool_t *pool, const em_entry_t *entry);
/* Notes that the entry's keys were in use until now. */
void em_ledger_touch(const em_entry_t *entry);
/* Books those of the entry's keys that are ours and that nobody else holds. */
void em_ledger_adopt(const em_entry_t *entry);
/* Notes that a free key was in use not long ago. */
void em_ledger_put_last(uint64_t key);
em_pool_use_t em_ledger_use(const em_pool_t *pool);

/* Books the keys of entries that came from state_dir or from a peer. Takes the
 * lock itself. */
void em_ledger_catch_up(void);
/* The same, but only just after the start, when a peer's copy is coming in. */
void em_ledger_catch_up_if_new(void);

#endif
