/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Text to number. Written here because it must hold no pointers but those of
 * its arrays: it is built aside and then copied into shared memory. */
#ifndef EM_TABLES_DICTIONARY_H
#define EM_TABLES_DICTIONARY_H

#include "../base/span.h"
#include "array.h"

#define EM_NONE UINT32_MAX

/* All zeros is the empty one. */
typedef struct
{
	em_array_t keys;
	em_array_t slots;
	size_t count;
} em_dictionary_t;

/* The value, or EM_NONE. */
uint32_t em_dictionary_get(const em_dictionary_t *dictionary, em_span_t key);
/* The key must be new and not empty. False when memory runs out. */
bool em_dictionary_add(em_dictionary_t *dictionary, const em_alloc_t *alloc,
		em_span_t key, uint32_t value);
/* The key must be there. */
void em_dictionary_replace(
		em_dictionary_t *dictionary, em_span_t key, uint32_t value);
void em_dictionary_free(em_dictionary_t *dictionary, const em_alloc_t *alloc);

/* Where to start probing a table of any size below 2^32. */
static inline size_t em_first_slot(uint64_t hash, size_t slots)
{
	const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;

	hash = (hash ^ hash >> 32) * golden_ratio;
	hash = (hash ^ hash >> 29) * golden_ratio;
	return (size_t)((hash >> 32) * slots >> 32);
}

static inline size_t em_next_slot(size_t slot, size_t slots)
{
	return slot + 1 < slots ? slot + 1 : 0;
}

#endif
