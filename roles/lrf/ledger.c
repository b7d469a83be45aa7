/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ledger.h"

#include "../../../../core/locking.h"

#include "../../base/clock.h"
#include "../../base/digest.h"
#include "settings.h"

#define SLOTS 4096
#define NEW_FOR_MS 10000
/* In a larger pool, a key that was found taken is believed so for a while. */
#define BELIEVED_FOR_MS 1000

/* Never freed: there are only as many as the pools have keys. */
typedef struct line
{
	struct line *next;
	uint64_t key;
	uint64_t used; /* by the ledger's own count */
	int64_t found_taken_at;
	em_entry_name_t holder; /* empty once that is known to have let go */
} line_t;

typedef enum
{
	FREE,
	RESTING,
	IN_USE
} state_t;

static struct
{
	gen_lock_t lock;
	uint64_t count;
	line_t *slots[SLOTS];
} * ledger;

static int64_t started_at;

bool em_ledger_init(void)
{
	started_at = em_clock_ms();
	ledger = shm_mallocxz(sizeof(*ledger));
	return ledger && lock_init(&ledger->lock);
}

void em_ledger_lock(void)
{
	lock_get(&ledger->lock);
}

void em_ledger_unlock(void)
{
	lock_release(&ledger->lock);
}

static bool is_own(uint64_t key)
{
	return key % em_lrf_settings.shares == em_lrf_settings.share;
}

static line_t *find(uint64_t key)
{
	line_t *line = ledger->slots[em_scramble(key) % SLOTS];

	while(line && line->key != key)
		line = line->next;
	return line;
}

static bool book(uint64_t key, const em_entry_name_t *holder)
{
	line_t **slot = &ledger->slots[em_scramble(key) % SLOTS];
	line_t *line = find(key);

	if(!line) {
		line = shm_malloc(sizeof(*line));
		if(!line)
			return false;
		*line = (line_t){.next = *slot, .key = key};
		*slot = line;
	}
	line->holder = *holder;
	line->used = ++ledger->count;
	return true;
}

/* The holder's entry decides, whichever node last wrote it. */
static state_t state_of(line_t *line)
{
	state_t state = FREE;
	em_entry_t entry;

	if(!line || !line->holder.digits[0])
		return FREE;
	if(em_entry_get(&line->holder, &entry)) {
		if(em_entry_grant(&entry, line->key))
			state = em_entry_is_live(&entry) ? IN_USE : RESTING;
		em_entry_free(&entry);
	} else if(em_entry_may_be_unreadable()) {
		state = IN_USE;
	}
	if(state == FREE)
		line->holder.digits[0] = '\0';
	return state;
}

static bool is_free(line_t *line, const em_pool_t *pool, int64_t now)
{
	if(line->holder.digits[0] && pool->size > EM_SMALL_POOL
			&& now < line->found_taken_at + BELIEVED_FOR_MS)
		return false;
	if(state_of(line) == FREE)
		return true;
	line->found_taken_at = now;
	return false;
}

static uint64_t never_used(const em_pool_t *pool, const em_entry_t *entry)
{
	for(size_t i = 0; i < pool->size; i++) {
		uint64_t key = em_pool_key(pool, i);

		if(is_own(key) && !find(key) && !em_entry_grant(entry, key))
			return key;
	}
	return 0;
}

/* A key that is no older than the best so far costs no look at its holder. */
static uint64_t longest_free(const em_pool_t *pool, const em_entry_t *entry)
{
	int64_t now = em_clock_ms();
	const line_t *best = NULL;

	for(size_t i = 0; i < pool->size; i++) {
		uint64_t key = em_pool_key(pool, i);
		line_t *line = is_own(key) ? find(key) : NULL;

		if(line && (!best || line->used < best->used)
				&& !em_entry_grant(entry, key) && is_free(line, pool, now))
			best = line;
	}
	return best ? best->key : 0;
}

uint64_t em_ledger_take(const em_pool_t *pool, const em_entry_t *entry)
{
	uint64_t key = never_used(pool, entry);

	if(!key)
		key = longest_free(pool, entry);
	return key && book(key, &entry->name) ? key : 0;
}

void em_ledger_touch(const em_entry_t *entry)
{
	for(size_t i = 0; i < entry->grant_count; i++) {
		line_t *line = find(entry->grants[i].key);

		if(line)
			line->used = ++ledger->count;
	}
}

em_pool_use_t em_ledger_use(const em_pool_t *pool)
{
	size_t counts[IN_USE + 1] = {0};

	for(size_t i = 0; i < pool->size; i++)
		if(is_own(em_pool_key(pool, i)))
			counts[state_of(find(em_pool_key(pool, i)))]++;
	return (em_pool_use_t){counts[IN_USE] + counts[RESTING] + counts[FREE],
			counts[IN_USE], counts[RESTING], counts[FREE]};
}

void em_ledger_adopt(const em_entry_t *entry)
{
	for(size_t i = 0; i < entry->grant_count; i++) {
		uint64_t key = entry->grants[i].key;
		line_t *line = find(key);

		if(is_own(key)
				&& (!line
						|| strcmp(line->holder.digits, entry->name.digits) != 0)
				&& state_of(line) <= (em_entry_is_live(entry) ? RESTING : FREE))
			book(key, &entry->name);
	}
}

void em_ledger_put_last(uint64_t key)
{
	if(is_own(key) && state_of(find(key)) == FREE)
		book(key, &(em_entry_name_t){""});
}

static void adopt(const em_entry_t *entry, void *unused)
{
	(void)unused;
	em_ledger_lock();
	em_ledger_adopt(entry);
	em_ledger_unlock();
}

void em_ledger_catch_up(void)
{
	em_entry_for_each(adopt, NULL);
}

void em_ledger_catch_up_if_new(void)
{
	if(em_lrf_settings.shares > 1 && em_clock_ms() < started_at + NEW_FOR_MS)
		em_ledger_catch_up();
}
