/* SPDX-License-Identifier: GPL-2.0-or-later */
/* LoST mappings, kept until they expire (RFC 5222 5.2). One process owns a
 * cache, so it has no lock. */
#ifndef EM_ROUTING_LOST_CACHE_H
#define EM_ROUTING_LOST_CACHE_H

#include "../location/lost.h"

#include <time.h>

/* Set the first four and zero the rest. */
typedef struct
{
	const em_alloc_t *alloc;
	time_t max_age_s; /* however far off "expires" is; 0 keeps nothing */
	size_t max_entries;
	size_t max_vertices; /* of all boundaries together */

	struct em_lost_entry *entries; /* the most recently used first */
} em_lost_cache_t;

/* The mapping for this service at this place, or NULL. It lasts until the next
 * change to the cache. */
const em_mapping_t *em_lost_cache_find(
		em_lost_cache_t *cache, const em_lost_query_t *query, time_t now);

/* Keeps an answer's mapping for its service boundary, or else for the very
 * place asked about. Does nothing if it may not be kept or memory is out. */
void em_lost_cache_add(em_lost_cache_t *cache, const em_lost_query_t *query,
		const em_lost_answer_t *answer, time_t now);

void em_lost_cache_clear(em_lost_cache_t *cache);

#endif
