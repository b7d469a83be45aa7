/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "dictionary.h"

#define FIRST_SLOTS 16

typedef struct
{
	uint32_t start; /* in keys */
	uint32_t len;   /* 0: free */
	uint32_t value;
} slot_t;

/* FNV-1a */
static uint64_t hash_of(em_span_t key)
{
	uint64_t hash = 0xcbf29ce484222325U;

	for(size_t i = 0; i < key.len; i++)
		hash = (hash ^ (unsigned char)key.s[i]) * 0x100000001b3U;
	return hash;
}

static em_span_t key_of(const em_dictionary_t *dictionary, const slot_t *slot)
{
	return em_span(
			EM_ITEMS(dictionary->keys, const char) + slot->start, slot->len);
}

/* The key's slot, or the free one where it belongs. */
static slot_t *probe(const em_dictionary_t *dictionary, em_span_t key)
{
	slot_t *slots = dictionary->slots.items;
	size_t count = EM_LENGTH(dictionary->slots, slot_t);
	size_t i = em_first_slot(hash_of(key), count);

	while(slots[i].len && !em_span_equal(key_of(dictionary, &slots[i]), key))
		i = em_next_slot(i, count);
	return &slots[i];
}

uint32_t em_dictionary_get(const em_dictionary_t *dictionary, em_span_t key)
{
	const slot_t *slot = dictionary->count ? probe(dictionary, key) : NULL;

	return slot && slot->len ? slot->value : EM_NONE;
}

static bool grow(em_dictionary_t *dictionary, const em_alloc_t *alloc)
{
	em_array_t old = dictionary->slots;
	em_array_t grown = {0};
	const slot_t *slots = old.items;

	if(!em_array_add(&grown, alloc, NULL,
			   old.bytes ? old.bytes * 2 : FIRST_SLOTS * sizeof(slot_t)))
		return false;
	dictionary->slots = grown;
	for(size_t i = 0; i < EM_LENGTH(old, slot_t); i++)
		if(slots[i].len)
			*probe(dictionary, key_of(dictionary, &slots[i])) = slots[i];
	em_array_free(&old, alloc);
	return true;
}

bool em_dictionary_add(em_dictionary_t *dictionary, const em_alloc_t *alloc,
		em_span_t key, uint32_t value)
{
	slot_t slot = {(uint32_t)dictionary->keys.bytes, (uint32_t)key.len, value};

	if(dictionary->count * 3 >= EM_LENGTH(dictionary->slots, slot_t) * 2
			&& !grow(dictionary, alloc))
		return false;
	if(!em_array_add(&dictionary->keys, alloc, key.s, key.len))
		return false;
	*probe(dictionary, key) = slot;
	dictionary->count++;
	return true;
}

void em_dictionary_replace(
		em_dictionary_t *dictionary, em_span_t key, uint32_t value)
{
	probe(dictionary, key)->value = value;
}

void em_dictionary_free(em_dictionary_t *dictionary, const em_alloc_t *alloc)
{
	em_array_free(&dictionary->keys, alloc);
	em_array_free(&dictionary->slots, alloc);
	dictionary->count = 0;
}
