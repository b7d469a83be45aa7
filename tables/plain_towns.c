/* SPDX-License-Identifier: GPL-2.0-or-later */
/* They share the dictionary of regions.c, as a third level. */
#include "plain_towns.h"

#define SEVERAL (EM_NONE - 1)
#define KEY_SIZE (2 * EM_FOLDED_NAME_SIZE)
#define TOWN_SPELLING EM_SPELLING_OF(EM_PART_A3)

static em_buf_t begin_key(
		const em_address_key_t *address, char storage[KEY_SIZE])
{
	em_buf_t key = em_buf_fixed(storage, KEY_SIZE);

	em_buf_add_z(&key, address->names[EM_PART_COUNTRY]);
	em_buf_add_char(&key, '3');
	return key;
}

/* Münster is Muenster, for Munster is another town. */
static void add_plain(em_buf_t *key, const em_address_key_t *address)
{
	char name[EM_FOLDED_NAME_SIZE];

	em_span_copy(em_span_z(address->names[EM_PART_A3]), name, sizeof(name));
	if(em_writes_german(address->names[EM_PART_COUNTRY]))
		em_spell_out_umlauts(name);
	em_add_without_accents(key, em_span_z(name));
}

int em_plain_town_add(
		em_loader_t *loader, const em_address_key_t *address, uint32_t row)
{
	em_dictionary_t *towns = &loader->draft.regions;
	char storage[KEY_SIZE];
	em_buf_t key;
	uint32_t held;

	if(!strpbrk(address->names[EM_PART_A3], "\xcc\xcd"))
		return 0;
	key = begin_key(address, storage);
	add_plain(&key, address);
	held = em_dictionary_get(towns, em_buf_span(&key));
	if(held == EM_NONE)
		return em_load_key(loader, towns, em_buf_span(&key), row);
	if(held != SEVERAL
			&& em_stored_address(&loader->draft, held)->spellings[TOWN_SPELLING]
					   != address->spellings[TOWN_SPELLING])
		em_dictionary_replace(towns, em_buf_span(&key), SEVERAL);
	return 0;
}

uint32_t em_plain_town_find(
		const em_tables_t *tables, const em_address_key_t *address)
{
	char storage[KEY_SIZE];
	em_buf_t key = begin_key(address, storage);
	uint32_t row;

	em_buf_add_z(&key, address->names[EM_PART_A3]);
	row = em_dictionary_get(&tables->regions, em_buf_span(&key));
	return row == SEVERAL ? EM_NONE : row;
}
