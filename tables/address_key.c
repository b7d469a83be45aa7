/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "address_key.h"

#include "../base/digest.h"
#include "countries.h"
#include "houses.h"
#include "postcodes.h"
#include "regions.h"

#define STREET_SPELLING (EM_SPELLINGS - 1)

bool em_fold_into(char *folded, em_span_t text)
{
	em_buf_t out = em_buf_fixed(folded, EM_FOLDED_NAME_SIZE);
	bool fits = !text.len || em_fold_name(text, &out);

	folded[fits ? out.len : 0] = '\0';
	return fits;
}

static void mark(em_address_key_t *address, em_address_part_t part)
{
	if(address->names[part][0])
		address->parts |= EM_PART_BIT(part);
}

static uint32_t spelling_of(const char *name)
{
	return (uint32_t)em_digest(0, em_span_z(name));
}

void em_address_begin(em_address_key_t *address, em_span_t country)
{
	for(em_address_part_t part = 0; part < EM_PARTS; part++)
		address->names[part][0] = '\0';
	memset(address->spellings, 0, sizeof(address->spellings));
	address->parts = address->house = 0;
	address->street[0] = '\0';
	address->has_iso_state = address->county_has_kind = false;
	em_fold_into(address->names[EM_PART_COUNTRY], em_country_code(country));
	em_drop_punctuation(address->names[EM_PART_COUNTRY], true);
}

/* "us-ny" is "ny" (ISO 3166-2). */
static void drop_country(char *state, const char *country)
{
	em_span_t rest = em_span_z(state);

	if(em_span_take(&rest, country) && em_span_take(&rest, "-"))
		memmove(state, rest.s, rest.len + 1);
}

static void shorten_umlauts(em_address_key_t *address, em_address_part_t part)
{
	if(em_writes_german(address->names[EM_PART_COUNTRY]))
		em_shorten_umlauts(address->names[part]);
}

static void add_county(const em_tables_t *tables, em_address_key_t *address,
		em_span_t name, em_buf_t *out)
{
	address->county_has_kind = em_has_kind(name);
	if(!em_add_region_key(
			   tables, address->names[EM_PART_COUNTRY], EM_COUNTY, name, out))
		shorten_umlauts(address, EM_PART_A2);
}

bool em_address_set_name(const em_tables_t *tables, em_address_key_t *address,
		em_address_part_t part, em_span_t name)
{
	const char *country = address->names[EM_PART_COUNTRY];
	em_buf_t out = em_buf_fixed(address->names[part], EM_FOLDED_NAME_SIZE);
	char folded[EM_FOLDED_NAME_SIZE];

	if(!name.len || !em_fold_into(folded, name))
		return !name.len;
	if(part <= EM_PART_A2)
		drop_country(folded, country);
	em_drop_punctuation(folded, true);
	if(part <= EM_PART_A5)
		address->spellings[EM_SPELLING_OF(part)] = spelling_of(folded);
	if(part == EM_PART_A1)
		address->has_iso_state = em_add_region_key(
				tables, country, EM_STATE, em_span_z(folded), &out);
	else if(part == EM_PART_A2)
		add_county(tables, address, em_span_z(folded), &out);
	else
		em_add_town(&out, em_span_z(folded));
	mark(address, part);
	return true;
}

static bool set_postcode(em_address_key_t *address, em_span_t postcode)
{
	char *folded = address->names[EM_PART_POSTCODE];

	if(!em_fold_into(folded, postcode))
		return false;
	em_postcode_tidy(folded, address->names[EM_PART_COUNTRY]);
	mark(address, EM_PART_POSTCODE);
	return true;
}

bool em_address_set_street(em_address_key_t *address, unsigned without)
{
	em_street_t street = em_street_parse(em_span_z(address->street));
	em_buf_t out;

	if((without & EM_WITHOUT_TYPE && !street.type.len)
			|| (without & EM_WITHOUT_DIRECTIONS && !street.before.len
					&& !street.after.len))
		return false;
	out = em_buf_fixed(address->names[EM_PART_STREET], EM_FOLDED_NAME_SIZE);
	em_add_street(&out, &street, without);
	shorten_umlauts(address, EM_PART_STREET);
	mark(address, EM_PART_STREET);
	return true;
}

/* RFC 4119 had the street's name in A6; RFC 5139 3.2 has it in RD. */
static bool join_street(em_address_key_t *address, const em_span_t *fields)
{
	em_civic_field_t name = fields[EM_CIVIC_RD].len ? EM_CIVIC_RD : EM_CIVIC_A6;
	const em_civic_field_t order[] = {EM_CIVIC_PRM, EM_CIVIC_PRD, name,
			EM_CIVIC_STS, EM_CIVIC_POD, EM_CIVIC_POM};
	char storage[EM_MAX_NAME_BYTES + EM_COUNT(order)];
	em_buf_t whole = em_buf_fixed(storage, sizeof(storage));

	if(!fields[name].len)
		return true;
	for(size_t i = 0; i < EM_COUNT(order); i++) {
		em_buf_add(&whole, fields[order[i]]);
		em_buf_add_char(&whole, ' ');
	}
	if(whole.failed
			|| !em_fold_into(
					address->street, em_span_trim(em_buf_span(&whole))))
		return false;
	em_drop_punctuation(address->street, true);
	address->spellings[STREET_SPELLING] = spelling_of(address->street);
	em_address_set_street(address, 0);
	return true;
}

/* What follows the digits of HNO is the start of HNS. */
static bool set_house(em_address_key_t *address, const em_span_t *fields)
{
	char *suffix = address->names[EM_PART_SUFFIX];
	char storage[EM_MAX_NAME_BYTES + 1];
	em_buf_t whole = em_buf_fixed(storage, sizeof(storage));
	em_span_t rest = fields[EM_CIVIC_HNO];

	if(em_take_house(&rest, &address->house))
		address->parts |= EM_PART_BIT(EM_PART_HOUSE);
	em_buf_add(&whole, rest);
	em_buf_add(&whole, fields[EM_CIVIC_HNS]);
	if(whole.failed || !em_fold_into(suffix, em_buf_span(&whole)))
		return false;
	em_drop_punctuation(suffix, false);
	mark(address, EM_PART_SUFFIX);
	return true;
}

static void keep_first(
		em_civic_field_t *lost, em_civic_field_t field, bool is_set)
{
	if(!is_set && *lost == EM_CIVIC_FIELDS)
		*lost = field;
}

em_civic_field_t em_address_fill(const em_tables_t *tables,
		em_address_key_t *address, const em_span_t *fields)
{
	em_civic_field_t lost = EM_CIVIC_FIELDS;

	for(em_civic_field_t field = EM_CIVIC_A1; field <= EM_CIVIC_A5; field++)
		keep_first(&lost, field,
				em_address_set_name(tables, address,
						EM_PART_A1 + (field - EM_CIVIC_A1), fields[field]));
	keep_first(&lost, EM_CIVIC_PC, set_postcode(address, fields[EM_CIVIC_PC]));
	keep_first(&lost, EM_CIVIC_RD, join_street(address, fields));
	keep_first(&lost, EM_CIVIC_HNO, set_house(address, fields));
	keep_first(&lost, EM_CIVIC_LMK,
			em_address_set_name(
					tables, address, EM_PART_LANDMARK, fields[EM_CIVIC_LMK]));
	keep_first(&lost, EM_CIVIC_BLD,
			em_address_set_name(
					tables, address, EM_PART_BUILDING, fields[EM_CIVIC_BLD]));
	return lost;
}

em_span_t em_address_key(const em_address_key_t *address,
		em_address_form_t form, em_key_storage_t *storage)
{
	uint32_t house = (uint32_t)((uint64_t)address->house
								>> form.house_steps * EM_HOUSE_STEP_BITS);
	char *end = mempcpy(storage->text, &form, sizeof(form));

	for(em_address_part_t part = 0; part < EM_PARTS; part++) {
		const char *name = address->names[part];

		if(part != EM_PART_COUNTRY && !(form.parts & EM_PART_BIT(part)))
			continue;
		if(part == EM_PART_HOUSE)
			end = mempcpy(end, &house, sizeof(house));
		else if(part == EM_PART_POSTCODE
				&& form.postcode_len != EM_WHOLE_POSTCODE)
			end = mempcpy(end, name, strnlen(name, form.postcode_len));
		else
			end = stpcpy(end, name);
		*end++ = '\n';
	}
	return em_span_between(storage->text, end);
}
