/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ends_moves.h"

#include "../../../core/locking.h"

#include "../base/bytes.h"
#include "lookup/process.h"
#include "state_dir.h"

#include <poll.h>

/* A line of hex for each move, the oldest first. */
#define SAVED_FILE "moves"
#define SAVED_VERSION "emergency_ims moves 1"
#define SAVE_INTERVAL_MS 200
#define MOST 4096

typedef struct
{
	unsigned changes;
	size_t count, next;
	em_move_t items[MOST];
} ring_t;

static struct
{
	gen_lock_t lock;
	ring_t ring;
} * shared;

em_move_t em_move_of(const em_ends_token_t *token, bool is_caller)
{
	em_move_t move = {.end.is_caller = is_caller};

	memcpy(move.end.run, token->run, sizeof(move.end.run));
	memcpy(move.end.serial, token->serial, sizeof(move.end.serial));
	return move;
}

static em_move_t *find(const em_move_t *move)
{
	ring_t *ring = &shared->ring;

	for(size_t i = 0; i < ring->count; i++)
		if(!memcmp(&ring->items[i].end, &move->end, sizeof(move->end)))
			return &ring->items[i];
	return NULL;
}

void em_moves_note(const em_move_t *move)
{
	ring_t *ring = &shared->ring;
	em_move_t *place;

	lock_get(&shared->lock);
	place = find(move);
	if(!place) {
		place = &ring->items[ring->next];
		ring->next = (ring->next + 1) % MOST;
		ring->count += ring->count < MOST;
	}
	ring->changes += memcmp(place, move, sizeof(*move)) != 0;
	*place = *move;
	lock_release(&shared->lock);
}

bool em_moves_include(const em_move_t *move)
{
	const em_move_t *known;
	bool is_same;

	lock_get(&shared->lock);
	known = find(move);
	is_same = known && !memcmp(known, move, sizeof(*move));
	lock_release(&shared->lock);
	return is_same;
}

static void restore(void)
{
	em_buf_t saved = em_buf_growing(&em_libc_alloc);
	em_move_t move;

	if(em_state_read(SAVED_FILE, SAVED_VERSION, &saved))
		for(em_span_t rest = em_buf_span(&saved); rest.len;) {
			em_span_t line = em_span_cut(&rest, '\n');

			if(em_bytes_take(&line, (uint8_t *)&move, sizeof(move)))
				em_moves_note(&move);
		}
	em_buf_free(&saved);
	shared->ring.changes = 0;
}

static void save(const ring_t *ring)
{
	em_buf_t text = em_buf_growing(&em_libc_alloc);

	for(size_t i = 0; i < ring->count; i++) {
		const em_move_t *move = &ring->items[(ring->next + i) % ring->count];

		em_bytes_write((const uint8_t *)move, sizeof(*move), &text);
		em_buf_add_char(&text, '\n');
	}
	if(!text.failed)
		em_state_write(SAVED_FILE, SAVED_VERSION, em_buf_span(&text));
	em_buf_free(&text);
}

static void keep_saving(void)
{
	static ring_t copy;

	for(;; poll(NULL, 0, SAVE_INTERVAL_MS)) {
		if(copy.changes
				== __atomic_load_n(&shared->ring.changes, __ATOMIC_RELAXED))
			continue;
		lock_get(&shared->lock);
		copy = shared->ring;
		lock_release(&shared->lock);
		save(&copy);
	}
}

bool em_moves_init(void)
{
	shared = shm_mallocxz(sizeof(*shared));
	if(!shared || !lock_init(&shared->lock))
		return false;
	restore();
	if(em_state_directory() >= 0)
		em_processes_reserve(1);
	return true;
}

int em_moves_fork(void)
{
	return em_state_directory() >= 0
				   ? em_process_spawn("emergency_ims saver", false, keep_saving)
				   : 0;
}
