/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An address in the form in which it is compared, and the keys of civic.csv.
 *
 * A row's form says which parts it fills. A lookup makes a key for each form
 * that the file uses. A range is kept under the start that its two ends share,
 * so only a few rows have one key, however long the street is. */
#ifndef EM_TABLES_ADDRESS_KEY_H
#define EM_TABLES_ADDRESS_KEY_H

#include "streets.h"
#include "store.h"

/* A later part makes a row more specific than any earlier ones do. */
typedef enum
{
	EM_PART_COUNTRY,
	EM_PART_A1,
	EM_PART_A2,
	EM_PART_A3,
	EM_PART_A4,
	EM_PART_A5,
	EM_PART_POSTCODE,
	EM_PART_STREET,
	EM_PART_LANDMARK,
	EM_PART_HOUSE,
	EM_PART_SUFFIX, /* of the house number */
	EM_PART_BUILDING,
	EM_PARTS
} em_address_part_t;

#define EM_PART_BIT(part) (1U << (part) >> 1) /* the country has none */
#define EM_PARTS_BEFORE(part) (EM_PART_BIT(part) - 1)
#define EM_SPELLING_OF(part) ((part)-EM_PART_A1)
#define EM_WHOLE_POSTCODE UINT8_MAX
#define EM_HOUSE_STEP_BITS 4

typedef struct
{
	char names[EM_PARTS][EM_FOLDED_NAME_SIZE];
	unsigned parts;
	uint32_t house;
	/* Digests of A1 to A5 and of the street, before other spellings were made
	 * the same. Of two rows, the one that is spelt like the call wins. */
	uint32_t spellings[EM_SPELLINGS];
	char street[EM_FOLDED_NAME_SIZE]; /* likewise before */
	bool has_iso_state;
	bool county_has_kind; /* as "Baltimore County" has */
} em_address_key_t;

typedef struct
{
	uint32_t service;
	uint16_t parts;
	uint8_t house_steps;  /* so many low steps of the number are left out */
	uint8_t postcode_len; /* so much of the postcode is used */
} em_address_form_t;

typedef struct
{
	char text[sizeof(em_address_form_t) + sizeof(em_address_key_t)];
} em_key_storage_t;

/* Where a rank has the narrowness of each kind of range. */
#define EM_POSTCODE_RANK_SHIFT 5
#define EM_HOUSE_RANK_SHIFT 16

/* Higher is more specific. A range's narrowness comes right below its part. */
static inline uint32_t em_form_rank(em_address_form_t form)
{
	uint32_t places = form.parts & EM_PARTS_BEFORE(EM_PART_POSTCODE);
	uint32_t below_house = form.parts & EM_PARTS_BEFORE(EM_PART_HOUSE);

	return (form.parts - below_house) << 16
		   | (uint32_t)(UINT8_MAX - form.house_steps) << EM_HOUSE_RANK_SHIFT
		   | (below_house - places) << 8
		   | (uint32_t)form.postcode_len << EM_POSTCODE_RANK_SHIFT | places;
}

/* To a buffer of EM_FOLDED_NAME_SIZE. False, leaving it empty, if the text is
 * too long or not UTF-8. */
bool em_fold_into(char *folded, em_span_t text);

void em_address_begin(em_address_key_t *address, em_span_t country);
/* fields follow em_civic_field_t. Returns the first that could not be compared
 * and is left out, or else EM_CIVIC_FIELDS. */
em_civic_field_t em_address_fill(const em_tables_t *tables,
		em_address_key_t *address, const em_span_t *fields);
/* Replaces one of A1 to A5, or the landmark or building. */
bool em_address_set_name(const em_tables_t *tables, em_address_key_t *address,
		em_address_part_t part, em_span_t name);
/* Writes the street anew, without those of its words. False if it is as it was.
 */
bool em_address_set_street(em_address_key_t *address, unsigned without);

em_span_t em_address_key(const em_address_key_t *address,
		em_address_form_t form, em_key_storage_t *storage);

static inline em_civic_record_t *em_stored_address(
		const em_tables_t *tables, size_t index)
{
	return &EM_ITEMS(tables->addresses, em_civic_record_t)[index];
}

/* For rows under one key. Baltimore and Baltimore County are two places where
 * both rows write the state alike; else two authors may mean the same one. */
static inline bool em_are_namesakes(
		const em_civic_record_t *a, const em_civic_record_t *b)
{
	const size_t state = EM_SPELLING_OF(EM_PART_A1);

	return a->county_has_kind != b->county_has_kind
		   && a->spellings[state] == b->spellings[state];
}

#endif
