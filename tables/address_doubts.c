/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "address_doubts.h"

#define ZIP_DIGITS 5

/* Where postcodes have five digits and may begin with a zero. */
static bool may_lose_zeros(const char *country)
{
	return strstr("de es fi fr hr it mx my tr ua us", country);
}

static em_span_t take_number(const char **text)
{
	em_span_t digits = em_span(*text, strspn(*text, "0123456789"));

	*text += digits.len;
	return digits;
}

static bool is_short(em_span_t digits)
{
	return digits.len && digits.len < ZIP_DIGITS;
}

/* False unless it is two numbers, of which the lower may have lost zeros. */
static bool split_short_range(const char *text, em_span_t *low, em_span_t *high)
{
	em_span_t between;

	*low = take_number(&text);
	between = em_span(text, strcspn(text, "0123456789"));
	text += between.len;
	*high = take_number(&text);
	return !*text && is_short(*low) && low->s[0] != '0' && high->s[0] != '0'
		   && high->len <= ZIP_DIGITS && low->len <= high->len
		   && (low->len < high->len || memcmp(low->s, high->s, low->len) <= 0)
		   && em_list_has(EM_SPAN("-,..,to"), em_span_trim(between));
}

static void pad_range(em_loader_t *loader, em_span_t *field, em_span_t low,
		em_span_t high, char *storage)
{
	em_buf_t padded = em_buf_fixed(storage, EM_PADDED_RANGE_SIZE);

	em_buf_printf(&padded, "%.*s%.*s..%.*s%.*s", ZIP_DIGITS - (int)low.len,
			"0000", EM_FMT(low), ZIP_DIGITS - (int)high.len, "0000",
			EM_FMT(high));
	em_load_warn(loader,
			"PC \"%.*s\" seems to have lost its leading zeros, and is read as "
			"%s; "
			"end each with * if they are prefixes",
			EM_QUOTE(*field), storage);
	*field = em_buf_span(&padded);
}

void em_restore_zeros(em_loader_t *loader, em_address_row_t *row,
		char storage[EM_PADDED_RANGE_SIZE])
{
	em_span_t *field = &row->fields[EM_CIVIC_PC];
	char written[EM_FOLDED_NAME_SIZE];
	const char *rest = written;
	em_span_t low;
	em_span_t high;

	if(!field->len || !may_lose_zeros(row->address.names[EM_PART_COUNTRY]))
		return;
	em_fold_into(written, *field);
	if(is_short(take_number(&rest)) && !*rest)
		em_load_warn(loader,
				"PC %s is short of five digits: if a spreadsheet dropped its "
				"leading zeros, format the column as text",
				written);
	else if(!split_short_range(written, &low, &high))
		return;
	else if(high.len >= ZIP_DIGITS - 1)
		pad_range(loader, field, low, high, storage);
	else if(low.len == high.len)
		em_load_warn(loader,
				"PC \"%s\" is read as prefixes: end each with * if they are, "
				"else give them their leading zeros",
				written);
}

/* The row's town; without one, its postcode or region. */
static em_span_t place_of(
		const em_address_row_t *row, em_key_storage_t *storage)
{
	unsigned parts = row->address.parts & EM_PARTS_BEFORE(EM_PART_STREET);

	if(parts & EM_PART_BIT(EM_PART_A3))
		parts &= EM_PARTS_BEFORE(EM_PART_POSTCODE);
	return em_address_key(&row->address,
			(em_address_form_t){row->record.scope.service, (uint16_t)parts, 0,
					EM_WHOLE_POSTCODE},
			storage);
}

int em_bare_places_note(em_loader_t *loader, em_bare_places_t *places,
		const em_address_row_t *row, bool is_in_doubt)
{
	bool is_whole = row->address.parts < EM_PART_BIT(EM_PART_STREET);
	uint32_t line = is_whole ? 0 : row->record.line;
	em_key_storage_t storage;
	em_span_t key;
	uint32_t index;

	if(!is_whole && !is_in_doubt)
		return 0;
	key = place_of(row, &storage);
	index = em_dictionary_get(&places->keys, key);
	if(index != EM_NONE && is_whole)
		EM_ITEMS(places->lines, uint32_t)[index] = 0;
	if(index != EM_NONE)
		return 0;
	if(em_load_add(loader, &places->lines, &line, sizeof(line)) < 0)
		return -1;
	return em_load_key(loader, &places->keys, key, places->keys.count);
}

void em_bare_places_warn(em_loader_t *loader, const em_bare_places_t *places)
{
	em_tally_t bare = {0};

	for(size_t i = 0; i < EM_LENGTH(places->lines, uint32_t); i++) {
		loader->position = EM_ITEMS(places->lines, const uint32_t)[i];
		if(loader->position)
			em_load_tally(loader, &bare);
	}
	em_load_warn_of(loader, bare,
			"the place has no row without a street, number, landmark or "
			"building: rename a column that is only a remark, else name it RD, "
			"HNO, HNO_from, HNO_to, LMK or BLD");
}

void em_bare_places_free(em_loader_t *loader, em_bare_places_t *places)
{
	em_array_free(&places->lines, loader->options->scratch);
	em_dictionary_free(&places->keys, loader->options->scratch);
}
