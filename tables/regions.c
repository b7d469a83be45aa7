/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The dictionary's keys are a country, a level and a name. A value holds the up
 * to three letters of a code, and above them how good the name's claim is. A
 * country alone is a key once it is loaded. */
#include "regions.h"

#define CODE_BITS 24
#define CODE_MASK ((1U << CODE_BITS) - 1)
#define KEY_SIZE (EM_FOLDED_NAME_SIZE + 4)

/* A claim is the sum of these; the lowest wins, and a tie gives no code. */
enum
{
	LOWER_LEVEL = 1,
	SHORTENED = 2,
	TRANSLATED = 4
};

typedef struct
{
	em_loader_t *loader;
	const char *country;
	uint32_t code;
	bool has_parent;
} region_t;

static em_span_t key_of(const char *country, em_region_level_t level,
		em_span_t name, bool without_kind, char storage[KEY_SIZE])
{
	em_buf_t key = em_buf_fixed(storage, KEY_SIZE);

	em_buf_add_z(&key, country);
	em_buf_add_char(&key, (char)level);
	em_add_region(&key, name, without_kind);
	return em_buf_span(&key);
}

static int claim(const region_t *region, em_span_t key, uint32_t rank)
{
	em_dictionary_t *regions = &region->loader->draft.regions;
	uint32_t value = rank << CODE_BITS | region->code;
	uint32_t held = em_dictionary_get(regions, key);

	if(held == EM_NONE)
		return em_load_key(region->loader, regions, key, value);
	if(rank < held >> CODE_BITS)
		em_dictionary_replace(regions, key, value);
	else if(rank == held >> CODE_BITS && held != value)
		em_dictionary_replace(regions, key, rank << CODE_BITS);
	return 0;
}

static int add_folded(const region_t *region, em_span_t name, uint32_t rank)
{
	char key[KEY_SIZE];

	for(uint32_t shortened = 0; name.len && shortened <= SHORTENED;
			shortened += SHORTENED) {
		if(claim(region,
				   key_of(region->country, EM_STATE, name, shortened, key),
				   rank + shortened + (region->has_parent ? LOWER_LEVEL : 0))
				< 0)
			return -1;
		if(region->has_parent
				&& claim(region,
						   key_of(region->country, EM_COUNTY, name, shortened,
								   key),
						   rank + shortened)
						   < 0)
			return -1;
	}
	return 0;
}

static int add_name(const region_t *region, em_span_t name, uint32_t rank)
{
	char folded[EM_FOLDED_NAME_SIZE];
	em_buf_t out = em_buf_fixed(folded, sizeof(folded));

	if(!em_fold_name(name, &out))
		return 0;
	em_drop_punctuation(folded, true);
	if(add_folded(region, em_span_z(folded), rank) < 0)
		return -1;
	return em_spell_out_umlauts(folded)
				   ? add_folded(region, em_span_z(folded), rank)
				   : 0;
}

/* "Madrid, Comunidad de" is "Comunidad de Madrid", and "Madrid" for short. */
static int add_inverted(const region_t *region, em_span_t name, uint32_t rank)
{
	char storage[EM_MAX_NAME_BYTES + 1];
	em_buf_t whole = em_buf_fixed(storage, sizeof(storage));
	em_span_t head = em_span_cut(&name, ',');

	if(!name.len)
		return add_name(region, head, rank);
	em_buf_printf(&whole, "%.*s %.*s", EM_FMT(name), EM_FMT(head));
	if(add_name(region, em_buf_span(&whole), rank) < 0)
		return -1;
	return add_name(region, head, rank + SHORTENED);
}

/* "Cardiff [Caerdydd GB-CRD]" has two names. */
static int add_names(const region_t *region, em_span_t text, uint32_t rank)
{
	em_span_t first = em_span_cut(&text, '[');
	em_span_t second = em_span_cut(&text, ']');
	const char code[] = {region->country[0], region->country[1], '-', '\0'};
	const char *other_code = em_span_find(second, em_span_z(code));

	if(other_code)
		second = em_span_between(second.s, other_code);
	if(add_inverted(region, first, rank) < 0)
		return -1;
	return add_inverted(region, second, rank);
}

/* ISO 3166-2 lacks these, and a spreadsheet drops the zero of FR-01. */
static int add_everyday_names(const region_t *region, const char *code)
{
	static const char *const names[][2] = {{"DE-NW", "NRW"}, {"DE-RP", "RLP"},
			{"DE-BW", "BaWü"}, {"DE-NI", "Nds"}, {"US-DC", "Washington DC"},
			{"FR-75C", "75"}};
	em_span_t number = em_span_skip(em_span_z(code), strlen("DE-"));

	for(size_t i = 0; i < EM_COUNT(names); i++)
		if(strcmp(names[i][0], code) == 0)
			return add_name(region, em_span_z(names[i][1]), TRANSLATED);
	return em_span_take(&number, "0") ? add_name(region, number, TRANSLATED)
									  : 0;
}

static int add_entry(em_loader_t *loader, const em_iso_codes_t *codes,
		const em_iso_name_t *entry, const char *country)
{
	em_span_t code = em_span_skip(em_span_z(entry->code), strlen("DE-"));
	region_t region = {loader, country, 0, entry->has_parent};

	for(size_t i = 0; i < code.len && i < CODE_BITS / 8; i++)
		region.code |= (uint32_t)(uint8_t)em_lower(code.s[i]) << 8 * i;
	if(!entry->is_translation
			&& (add_name(&region, code, 0) < 0
					|| add_everyday_names(&region, entry->code) < 0))
		return -1;
	return add_names(&region,
			em_span(EM_ITEMS(codes->text, char) + entry->start, entry->len),
			entry->is_translation ? TRANSLATED : 0);
}

int em_regions_load(
		em_loader_t *loader, em_iso_codes_t *codes, const char *country)
{
	em_dictionary_t *regions = &loader->draft.regions;
	size_t before = regions->count;

	/* Codes that begin with X are for private use. */
	if(country[0] == 'x'
			|| em_dictionary_get(regions, em_span_z(country)) != EM_NONE)
		return 0;
	if(em_iso_codes_read(loader, codes) < 0)
		return -1;
	for(size_t i = 0; i < EM_LENGTH(codes->names, em_iso_name_t); i++) {
		const em_iso_name_t *entry = &EM_ITEMS(codes->names, em_iso_name_t)[i];

		if(em_span_is(em_span(entry->code, 2), country)
				&& add_entry(loader, codes, entry, country) < 0)
			return -1;
	}
	return em_load_key(
			loader, regions, em_span_z(country), regions->count > before);
}

bool em_regions_are_known(const em_tables_t *tables, const char *country)
{
	return em_dictionary_get(&tables->regions, em_span_z(country)) == true;
}

bool em_add_region_key(const em_tables_t *tables, const char *country,
		em_region_level_t level, em_span_t name, em_buf_t *out)
{
	uint32_t value = EM_NONE;
	char key[KEY_SIZE];

	for(int shortened = 0;
			tables->regions.count && shortened < 2 && value == EM_NONE;
			shortened++)
		value = em_dictionary_get(
				&tables->regions, key_of(country, level, name, shortened, key));
	if(value == EM_NONE || !(value & CODE_MASK)) {
		em_add_region(out, name, true);
		return false;
	}
	for(value &= CODE_MASK; value; value >>= 8)
		em_buf_add_char(out, (char)value);
	return true;
}
