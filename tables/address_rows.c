/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "address_rows.h"

#include "plain_towns.h"
#include "scope.h"

#define MAX_ROWS_OF_A_KEY 256

static em_address_form_t form_of(const em_address_row_t *row)
{
	const em_postcodes_t *postcodes = &row->postcodes;
	em_address_form_t form = {row->record.scope.service,
			(uint16_t)row->address.parts, 0,
			*postcodes->low ? 0 : EM_WHOLE_POSTCODE};

	while(*postcodes->low && postcodes->low[form.postcode_len]
			&& postcodes->low[form.postcode_len]
					   == postcodes->high[form.postcode_len])
		form.postcode_len++;
	for(uint32_t apart = row->record.houses.low ^ row->record.houses.high;
			row->record.has_house_range && apart; apart >>= EM_HOUSE_STEP_BITS)
		form.house_steps++;
	return form;
}

/* Keeps them in order, the most specific first. */
static int add_form(em_loader_t *loader, em_address_form_t form)
{
	em_array_t *array = &loader->draft.address_forms;
	size_t count = EM_LENGTH(*array, em_address_form_t);
	em_address_form_t *forms = array->items;
	size_t i = 0;

	for(; i < count && em_form_rank(forms[i]) >= em_form_rank(form); i++)
		if(memcmp(&forms[i], &form, sizeof(form)) == 0)
			return 0;
	if(em_load_add(loader, array, &form, sizeof(form)) < 0)
		return -1;
	forms = array->items;
	memmove(forms + i + 1, forms + i, (count - i) * sizeof(form));
	forms[i] = form;
	return 0;
}

bool em_address_is_blank(em_span_t value)
{
	while(em_span_take(&value, "*") || em_span_take(&value, "-"))
		;
	return !value.len;
}

static int load_texts(em_loader_t *loader, em_address_row_t *row)
{
	em_civic_record_t *record = &row->record;
	em_array_t *pool = &loader->draft.text;
	em_text_t unused;

	record->written.start = (uint32_t)pool->bytes;
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		if(row->fields[field].len && !em_address_is_blank(row->fields[field])
				&& (em_load_add(loader, pool, &(char){(char)field}, 1) < 0
						|| em_load_text(loader, row->fields[field], &unused) < 0
						|| em_load_add(loader, pool, "", 1) < 0))
			return -1;
	record->written.len = (uint32_t)pool->bytes - record->written.start;
	if(em_load_text(loader, em_span_z(row->postcodes.low), &record->postcodes)
			< 0)
		return -1;
	record->postcodes.len *= 2;
	return em_load_text(loader, em_span_z(row->postcodes.high), &unused);
}

static bool has_same_ranges(const em_tables_t *draft,
		const em_address_row_t *row, const em_civic_record_t *other)
{
	em_span_t ends = em_stored_text(draft, other->postcodes);

	return memcmp(&other->houses, &row->record.houses, sizeof(other->houses))
				   == 0
		   && ends.len == 2 * strlen(row->postcodes.low)
		   && em_span_take(&ends, row->postcodes.low)
		   && em_span_take(&ends, row->postcodes.high);
}

/* One may be meant to take over from the other, which it does not. */
static bool are_namesakes_at_once(
		const em_civic_record_t *a, const em_civic_record_t *b)
{
	return em_are_namesakes(a, b) && a->scope.effective < b->scope.expire
		   && b->scope.effective < a->scope.expire;
}

/* A release read a postcode as plain text, so it saw no conflict between two
 * ways to write one range. */
static int fail_conflict(em_loader_t *loader, const em_address_row_t *row,
		const em_civic_record_t *other)
{
	em_load_fail(loader,
			"line %u names another PSAP for the same address and service",
			other->line);
	return *row->postcodes.low ? em_load_forgive(loader, "that one counts")
							   : -1;
}

/* 1 if the row adds something to the other, 0 if not, or -1. */
static int compare(em_loader_t *loader, const em_address_row_t *row,
		const em_civic_record_t *other)
{
	bool same_psap = other->psap == row->record.psap;

	if(!has_same_ranges(&loader->draft, row, other)
			|| !(em_scope_equal(&other->scope, &row->record.scope)
					|| are_namesakes_at_once(other, &row->record)))
		return 1;
	if(memcmp(other->spellings, row->address.spellings,
			   sizeof(other->spellings))
			== 0)
		return same_psap ? 0 : fail_conflict(loader, row, other);
	if(!same_psap)
		em_load_warn(loader,
				"line %u names another PSAP for what may be the same address; "
				"a call follows the row that is spelt as it is, else the first",
				other->line);
	return 1;
}

/* As compare(), for all the rows under the key. Gives the last of them. */
static int compare_all(em_loader_t *loader, const em_address_row_t *row,
		em_span_t key, uint32_t *last)
{
	const em_tables_t *draft = &loader->draft;
	size_t count = 0;

	*last = EM_NONE;
	for(uint32_t i = em_dictionary_get(&draft->address_keys, key); i != EM_NONE;
			i = em_stored_address(draft, i)->next) {
		int result = compare(loader, row, em_stored_address(draft, i));

		if(result <= 0)
			return result;
		*last = i;
		count++;
	}
	if(count == MAX_ROWS_OF_A_KEY)
		em_load_warn(loader, "skipped: more than %d rows overlap here",
				MAX_ROWS_OF_A_KEY);
	return count < MAX_ROWS_OF_A_KEY;
}

static void note_country(em_tables_t *draft, const char *country)
{
	if(!draft->counts.addresses)
		em_span_copy(em_span_z(country), draft->first_country,
				sizeof(draft->first_country));
	else if(strcmp(draft->first_country, country) != 0)
		draft->addresses_span_countries = true;
}

static void describe(em_address_row_t *row, em_address_form_t form)
{
	row->record.next = EM_NONE;
	row->record.is_whole_country = !form.parts;
	row->record.county_has_kind = row->address.county_has_kind;
	memcpy(row->record.spellings, row->address.spellings,
			sizeof(row->record.spellings));
}

int em_address_add(em_loader_t *loader, em_address_row_t *row)
{
	em_tables_t *draft = &loader->draft;
	em_address_form_t form = form_of(row);
	em_key_storage_t storage;
	em_span_t key = em_address_key(&row->address, form, &storage);
	uint32_t last;
	int result;

	describe(row, form);
	result = compare_all(loader, row, key, &last);
	if(result <= 0)
		return result;
	note_country(draft, row->address.names[EM_PART_COUNTRY]);
	if(add_form(loader, form) < 0 || load_texts(loader, row) < 0
			|| em_plain_town_add(
					   loader, &row->address, (uint32_t)draft->counts.addresses)
					   < 0
			|| em_load_add(loader, &draft->addresses, &row->record,
					   sizeof(row->record))
					   < 0)
		return -1;
	if(last == EM_NONE)
		return em_load_key(
				loader, &draft->address_keys, key, draft->counts.addresses++);
	em_stored_address(draft, last)->next = (uint32_t)draft->counts.addresses++;
	return 0;
}
