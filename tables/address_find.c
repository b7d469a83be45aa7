/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Looks up and describes the rows of civic.csv. */
#include "address_key.h"
#include "houses.h"
#include "plain_towns.h"
#include "postcodes.h"

#define ZIP_DIGITS 5
#define ZIP_PLUS_4_DIGITS 9

typedef struct
{
	const em_tables_t *tables;
	const em_span_t *fields;
	em_address_key_t address;
	em_service_t service;
	time_t now;
	const em_civic_record_t *row; /* the best so far, or NULL */
	em_address_form_t form;       /* of that row */
} search_t;

static bool holds(const search_t *search, const em_civic_record_t *row)
{
	const em_address_key_t *address = &search->address;

	return em_scope_in_force(&row->scope, search->now)
		   && em_houses_hold(&row->houses, address->house)
		   && (!row->postcodes.len
				   || em_postcodes_hold(
						   em_stored_text(search->tables, row->postcodes),
						   address->names[EM_PART_POSTCODE],
						   address->names[EM_PART_COUNTRY]));
}

static int likeness(const search_t *search, const em_civic_record_t *row)
{
	int same = row->county_has_kind == search->address.county_has_kind
					   ? EM_SPELLINGS
					   : 0;

	for(size_t i = 0; i < EM_SPELLINGS; i++)
		same += row->spellings[i]
				&& row->spellings[i] == search->address.spellings[i];
	return same;
}

static int64_t house_count(const em_houses_t *houses)
{
	int64_t count = (int64_t)houses->high - houses->low + 1;

	return houses->parity == EM_ANY_PARITY ? 2 * count : count;
}

/* Of two ranges that hold one postcode: positive if a is the inner one. */
static int compare_postcodes(em_span_t a, em_span_t b)
{
	size_t len = a.len / 2;
	int order;

	if(a.len != b.len)
		return a.len > b.len ? 1 : -1;
	order = memcmp(a.s, b.s, len);
	return order ? order : memcmp(b.s + len, a.s + len, len);
}

/* For rows under one key. */
static bool is_better(const search_t *search, const em_civic_record_t *a,
		const em_civic_record_t *b)
{
	int64_t lead = house_count(&b->houses) - house_count(&a->houses);

	if(em_are_namesakes(a, b))
		return a->county_has_kind == search->address.county_has_kind;
	if(!lead)
		lead = compare_postcodes(em_stored_text(search->tables, a->postcodes),
				em_stored_text(search->tables, b->postcodes));
	if(lead)
		return lead > 0;
	if(a->scope.effective != b->scope.effective)
		return a->scope.effective > b->scope.effective;
	return likeness(search, a) > likeness(search, b);
}

static const em_civic_record_t *find_in_form(
		const search_t *search, em_address_form_t form)
{
	const em_civic_record_t *best = NULL;
	em_key_storage_t storage;
	uint32_t index = em_dictionary_get(&search->tables->address_keys,
			em_address_key(&search->address, form, &storage));

	while(index != EM_NONE) {
		const em_civic_record_t *row = em_stored_address(search->tables, index);

		if(holds(search, row) && (!best || is_better(search, row, best)))
			best = row;
		index = row->next;
	}
	return best;
}

static bool ties(const search_t *search, em_address_form_t form, unsigned shift)
{
	return em_form_rank(form) >> shift == em_form_rank(search->form) >> shift;
}

/* A form tells a range's width only roughly, so a tie is for the rows. */
static bool may_beat_match(const search_t *search, em_address_form_t form)
{
	const em_civic_record_t *match = search->row;

	return !match || em_form_rank(form) > em_form_rank(search->form)
		   || (match->has_house_range
				   && ties(search, form, EM_HOUSE_RANK_SHIFT))
		   || (match->postcodes.len
				   && ties(search, form, EM_POSTCODE_RANK_SHIFT));
}

static bool beats_match(const search_t *search, em_address_form_t form,
		const em_civic_record_t *row)
{
	const em_civic_record_t *match = search->row;
	int64_t lead = 0;

	if(!match)
		return true;
	if(ties(search, form, EM_HOUSE_RANK_SHIFT))
		lead = house_count(&match->houses) - house_count(&row->houses);
	if(!lead && ties(search, form, EM_POSTCODE_RANK_SHIFT))
		lead = compare_postcodes(em_stored_text(search->tables, row->postcodes),
				em_stored_text(search->tables, match->postcodes));
	return lead ? lead > 0 : em_form_rank(form) > em_form_rank(search->form);
}

/* Replaces the match if a more specific row, with the needed parts, fits. */
static void improve(search_t *search, unsigned needed)
{
	const em_array_t *forms = &search->tables->address_forms;

	for(size_t i = 0; i < EM_LENGTH(*forms, em_address_form_t); i++) {
		em_address_form_t form = EM_ITEMS(*forms, em_address_form_t)[i];
		const em_civic_record_t *row;

		if(!may_beat_match(search, form))
			return;
		if(form.parts & ~search->address.parts || needed & ~form.parts
				|| strcmp(em_stored_service(search->tables, form.service)->urn,
						   search->service.urn)
						   != 0)
			continue;
		row = find_in_form(search, form);
		if(row && beats_match(search, form, row)) {
			search->row = row;
			search->form = form;
		}
	}
}

static bool matched_by(const search_t *search, em_address_part_t part)
{
	return search->row && search->form.parts & EM_PART_BIT(part);
}

/* A row that says "High" holds for "N High St", unless that has rows too. */
static void improve_by_any_street(search_t *search, unsigned needed)
{
	bool is_changed = false;

	improve(search, needed);
	if(!search->address.street[0])
		return;
	for(unsigned without = 1;
			without <= (EM_WITHOUT_DIRECTIONS | EM_WITHOUT_TYPE)
			&& !matched_by(search, EM_PART_STREET);
			without++)
		if(em_address_set_street(&search->address, without)) {
			improve(search, needed | EM_PART_BIT(EM_PART_STREET));
			is_changed = true;
		}
	if(is_changed)
		em_address_set_street(&search->address, 0);
}

static void improve_by_any_postcode(search_t *search, unsigned needed)
{
	char *postcode = search->address.names[EM_PART_POSTCODE];
	char sixth;

	improve_by_any_street(search, needed);
	if(strcmp(search->address.names[EM_PART_COUNTRY], "us") != 0
			|| strlen(postcode) != ZIP_PLUS_4_DIGITS)
		return;
	sixth = postcode[ZIP_DIGITS];
	postcode[ZIP_DIGITS] = '\0';
	improve_by_any_street(search, needed | EM_PART_BIT(EM_PART_POSTCODE));
	postcode[ZIP_DIGITS] = sixth;
}

/* Without the two fields that may hold a range, if those are not wanted. */
static em_civic_t unpack(const em_tables_t *tables,
		const em_civic_record_t *row, bool with_ranges)
{
	em_span_t packed = em_stored_text(tables, row->written);
	em_civic_t civic = {0};

	while(packed.len) {
		em_civic_field_t field = (em_civic_field_t)packed.s[0];
		bool is_range = (field == EM_CIVIC_PC && row->postcodes.len)
						|| (field == EM_CIVIC_HNO && row->has_house_range);
		em_span_t value;

		packed = em_span_skip(packed, 1);
		value = em_span_cut(&packed, '\0');
		if(with_ranges || !is_range)
			em_civic_set(&civic, field, value);
	}
	return civic;
}

/* "ST ETIENNE" is Saint-Étienne, unless a row matches it as it is. */
static void improve_by_accents(search_t *search)
{
	em_address_key_t *address = &search->address;
	const unsigned city = EM_PART_BIT(EM_PART_A3);
	em_civic_t written;
	uint32_t index;

	if(!(address->parts & city) || matched_by(search, EM_PART_A3))
		return;
	index = em_plain_town_find(search->tables, address);
	if(index == EM_NONE)
		return;
	written = unpack(
			search->tables, em_stored_address(search->tables, index), false);
	em_address_set_name(search->tables, address, EM_PART_A3,
			em_civic_get(&written, EM_CIVIC_A3));
	improve_by_any_postcode(search, city);
	em_address_set_name(
			search->tables, address, EM_PART_A3, search->fields[EM_CIVIC_A3]);
}

/* The row "Landkreis München" matches München, which may yet be the city. */
static bool matched_county_as_spelt(const search_t *search)
{
	const size_t county = EM_SPELLING_OF(EM_PART_A2);

	return matched_by(search, EM_PART_A2)
		   && search->row->spellings[county]
					  == search->address.spellings[county];
}

/* The address as sent, then as it may have been meant. */
static void find_for_service(search_t *search)
{
	em_address_key_t *address = &search->address;
	const unsigned city = EM_PART_BIT(EM_PART_A3);

	search->row = NULL;
	improve_by_any_postcode(search, 0);
	improve_by_accents(search);
	/* Phones put the city in A2, which is the county's (RFC 4119 2.2.1). */
	if(address->parts & city || !search->fields[EM_CIVIC_A2].len
			|| matched_county_as_spelt(search))
		return;
	em_address_set_name(
			search->tables, address, EM_PART_A3, search->fields[EM_CIVIC_A2]);
	improve_by_any_postcode(search, city);
	if(!matched_by(search, EM_PART_A2))
		improve_by_accents(search);
	address->parts &= ~city;
}

const em_civic_record_t *em_address_find(const em_tables_t *tables,
		const em_civic_t *civic, em_occasion_t occasion)
{
	em_span_t fields[EM_CIVIC_FIELDS];
	search_t search;
	/* A PBX may leave out the country. A place name must then bear it out. */
	bool assumed =
			!civic->len[EM_CIVIC_COUNTRY] && !tables->addresses_span_countries;

	if(!tables->counts.addresses)
		return NULL;
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		fields[field] = em_civic_get(civic, field);
	search = (search_t){.tables = tables,
			.fields = fields,
			.service = *occasion.service,
			.now = occasion.now};
	em_address_begin(&search.address, assumed ? em_span_z(tables->first_country)
											  : fields[EM_CIVIC_COUNTRY]);
	em_address_fill(tables, &search.address, fields);
	do {
		find_for_service(&search);
		if(search.row && !(assumed && search.row->is_whole_country))
			return search.row;
	} while(em_service_to_parent(&search.service));
	return NULL;
}

em_civic_row_t em_tables_address(const em_tables_t *tables, size_t index)
{
	const em_civic_record_t *row = em_stored_address(tables, index);

	return (em_civic_row_t){.civic = unpack(tables, row, true),
			.service = em_stored_service(tables, row->scope.service),
			.psap = em_tables_psap(tables, row->psap),
			.line = row->line,
			.effective = row->scope.effective,
			.expire = row->scope.expire,
			.has_range = row->postcodes.len || row->has_house_range};
}

em_civic_t em_tables_sample_address(
		const em_tables_t *tables, size_t index, bool high)
{
	const em_civic_record_t *row = em_stored_address(tables, index);
	em_span_t ends = em_stored_text(tables, row->postcodes);
	em_civic_t civic = unpack(tables, row, false);
	char storage[16];
	em_buf_t number = em_buf_fixed(storage, sizeof(storage));

	if(ends.len)
		em_civic_set(&civic, EM_CIVIC_PC,
				em_span(ends.s + (high ? ends.len / 2 : 0), ends.len / 2));
	em_buf_add_uint(&number, em_houses_end(&row->houses, high));
	if(row->has_house_range)
		em_civic_set(&civic, EM_CIVIC_HNO, em_buf_span(&number));
	return civic;
}
