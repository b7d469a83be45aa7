/* SPDX-License-Identifier: GPL-2.0-or-later */
/* civic.csv. A row's form is the set of optional columns that it fills, as
 * bits; a finer column has a higher bit, so the higher form is more specific.
 * A lookup tries each form that the file uses. */
#include "countries.h"
#include "csv.h"
#include "fold.h"
#include "values.h"

enum
{
	COUNTRY,
	A1,
	A2,
	A3,
	A4,
	PC,
	SERVICE,
	PSAP
};

#define BIT(column) (1U << ((column)-A1))
#define FORMS (BIT(PC) * 2)
#define FOLDED_NAME_SIZE (EM_MAX_NAME_BYTES * 3)
#define ZIP_DIGITS 5
#define ZIP_PLUS_4_DIGITS 9

static const em_civic_field_t civic_fields[EM_CIVIC_COLUMNS] = {
		EM_CIVIC_COUNTRY, EM_CIVIC_A1, EM_CIVIC_A2, EM_CIVIC_A3, EM_CIVIC_A4,
		EM_CIVIC_PC};

typedef struct
{
	char names[EM_CIVIC_COLUMNS][FOLDED_NAME_SIZE];
	unsigned form;
} folded_t;

typedef struct
{
	char text[sizeof(em_service_t) + sizeof(folded_t)];
} key_storage_t;

/* "St.-Denis" is "st denis", and "*" is no name. Glen Dale is not Glendale, but
 * the postcode "SW1A 1AA" is "sw1a1aa". */
static void drop_punctuation(char *name, bool keep_words_apart)
{
	const char *start = name;
	bool space_due = false;
	char *out = name;

	for(; *name; name++) {
		if(*name == ' ' || *name == '-') {
			space_due = keep_words_apart && out > start;
		} else if(*name != '.' && *name != '*') {
			if(space_due)
				*out++ = ' ';
			*out++ = *name;
			space_due = false;
		}
	}
	*out = '\0';
}

/* "us-ny" is "ny" (ISO 3166-2). */
static void drop_country(char *state, const char *country)
{
	em_span_t rest = em_span_z(state);

	if(em_span_take(&rest, country) && em_span_take(&rest, "-"))
		memmove(state, rest.s, rest.len + 1);
}

/* Leaves the column empty if the name cannot be compared. */
static bool fold_column(folded_t *address, size_t column, em_span_t name)
{
	char *folded = address->names[column];
	em_buf_t out = em_buf_fixed(folded, sizeof(address->names[column]));

	if(!em_fold_name(column == COUNTRY ? em_country_code(name) : name, &out)) {
		folded[0] = '\0';
		return false;
	}
	if(column == A1)
		drop_country(folded, address->names[COUNTRY]);
	drop_punctuation(folded, column != PC);
	if(column != COUNTRY && folded[0])
		address->form |= BIT(column);
	return true;
}

static em_span_t key_of(const folded_t *address, unsigned form,
		const em_service_t *service, key_storage_t *storage)
{
	em_buf_t key = em_buf_fixed(storage->text, sizeof(storage->text));

	em_buf_add_z(&key, service->urn + strlen(EM_SOS));
	for(size_t column = 0; column < EM_CIVIC_COLUMNS; column++) {
		em_buf_add_char(&key, '\n');
		if(column == COUNTRY || form & BIT(column))
			em_buf_add_z(&key, address->names[column]);
	}
	return em_buf_span(&key);
}

static const em_civic_record_t *row_at(const em_tables_t *tables, size_t index)
{
	return &EM_ITEMS(tables->addresses, const em_civic_record_t)[index];
}

static em_span_t first_country(const em_tables_t *tables)
{
	return em_country_code(
			em_stored_text(tables, row_at(tables, 0)->fields[COUNTRY]));
}

static int load_names(em_loader_t *loader, const em_span_t *values,
		folded_t *address, em_civic_record_t *row)
{
	em_span_t country = em_country_code(values[COUNTRY]);

	if(country.len != 2 || !em_is_alpha(country.s[0])
			|| !em_is_alpha(country.s[1]))
		return em_load_fail(loader,
				"country \"%.*s\" is not a two-letter code (ISO 3166-1)",
				EM_QUOTE(country));
	address->form = 0;
	for(size_t column = 0; column < EM_CIVIC_COLUMNS; column++) {
		em_span_t name =
				column == PC ? em_value_digits(values[PC]) : values[column];

		if(!fold_column(address, column, name))
			return em_load_fail(loader,
					"%s is longer than the limit of %d bytes, or is not a name",
					em_civic_name(civic_fields[column]), EM_MAX_NAME_BYTES);
		if(address->names[column][0]
				&& em_load_text(loader, name, &row->fields[column]) < 0)
			return -1;
	}
	return 0;
}

/* Where postcodes have five digits and may begin with a zero. */
static bool lost_its_zeros(const folded_t *address)
{
	em_span_t postcode = em_span_z(address->names[PC]);
	uint64_t unused;

	return postcode.len < ZIP_DIGITS && em_span_to_uint(postcode, 10, &unused)
		   && strstr(
				   "de es fi fr hr it mx my tr ua us", address->names[COUNTRY]);
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	em_tables_t *draft = &loader->draft;
	em_civic_record_t row = {.line = (uint32_t)loader->position};
	folded_t address = {0};
	key_storage_t storage;
	em_span_t key;
	uint32_t first;

	(void)context;
	if(load_names(loader, values, &address, &row) < 0
			|| em_load_service(loader, values[SERVICE], &row.service) < 0
			|| em_load_psap_by_id(loader, values[PSAP], &row.psap) < 0)
		return -1;
	if(lost_its_zeros(&address))
		em_load_warn(loader,
				"PC %s is short of five digits: if a spreadsheet dropped its "
				"leading zeros, format the column as text",
				address.names[PC]);
	key = key_of(&address, address.form, em_stored_service(draft, row.service),
			&storage);
	first = em_dictionary_get(&draft->address_keys, key);
	if(first != EM_NONE && row_at(draft, first)->psap != row.psap)
		return em_load_fail(loader,
				"line %u names another PSAP for the same address and service",
				row_at(draft, first)->line);
	if(first != EM_NONE)
		return 0;
	row.is_whole_country = !address.form;
	draft->address_forms |= 1U << address.form;
	if(em_load_add(loader, &draft->addresses, &row, sizeof(row)) < 0)
		return -1;
	if(!em_span_is(first_country(draft), address.names[COUNTRY]))
		draft->addresses_span_countries = true;
	return em_load_key(
			loader, &draft->address_keys, key, draft->counts.addresses++);
}

int em_read_addresses(em_loader_t *loader, em_contents_t contents)
{
	static const em_csv_format_t format = {
			.columns = {[COUNTRY] = {"country", true, NULL},
					[A1] = {"A1", false, NULL},
					[A2] = {"A2", false, NULL},
					[A3] = {"A3", false, NULL},
					[A4] = {"A4", false, NULL},
					[PC] = {"PC", false, "postcode postalcode zip zipcode"},
					[SERVICE] = {"service", false, "serviceurn"},
					[PSAP] = {"psap", true, "psapid"}},
			.lookalikes = {[A1] = "state province region",
					[A2] = "county",
					[A3] = "city town municipality",
					[A4] = "district borough"},
			.max_rows = EM_MAX_ROWS,
			.read_row = read_row};

	return em_csv_read(loader, contents, &format, NULL);
}

typedef struct
{
	uint32_t row;
	unsigned form;
} match_t;

/* Replaces the match if a more specific row fits the address. */
static void improve(const em_tables_t *tables, const folded_t *address,
		const em_service_t *service, match_t *match)
{
	unsigned least = match->row == EM_NONE ? 0 : match->form + 1;
	key_storage_t storage;

	for(unsigned form = FORMS; form-- > least;) {
		uint32_t row;

		if(form & ~address->form || !(tables->address_forms & 1U << form))
			continue;
		row = em_dictionary_get(&tables->address_keys,
				key_of(address, form, service, &storage));
		if(row != EM_NONE) {
			*match = (match_t){row, form};
			return;
		}
	}
}

/* The address as sent, then as it may have been meant. */
static uint32_t find_for_service(const em_tables_t *tables, folded_t address,
		const em_service_t *service)
{
	match_t match = {EM_NONE, 0};

	improve(tables, &address, service, &match);
	if(strcmp(address.names[COUNTRY], "us") == 0
			&& strlen(address.names[PC]) == ZIP_PLUS_4_DIGITS) {
		address.names[PC][ZIP_DIGITS] = '\0';
		improve(tables, &address, service, &match);
	}
	/* Phones put the city in A2, which is the county's (RFC 4119 2.2.1). */
	if((address.form & (BIT(A2) | BIT(A3))) == BIT(A2)
			&& !(match.form & BIT(A2))) {
		memcpy(address.names[A3], address.names[A2], sizeof(address.names[A3]));
		address.form |= BIT(A3);
		improve(tables, &address, service, &match);
	}
	return match.row;
}

const em_civic_record_t *em_address_find(const em_tables_t *tables,
		const em_civic_t *civic, const em_service_t *service)
{
	em_service_t wanted = *service;
	folded_t address;
	bool assumed;

	if(!tables->counts.addresses)
		return NULL;
	address.form = 0;
	for(size_t column = 0; column < EM_CIVIC_COLUMNS; column++)
		fold_column(
				&address, column, em_civic_get(civic, civic_fields[column]));
	/* A PBX may leave out the country. A place name must then bear it out. */
	assumed = !em_civic_get(civic, EM_CIVIC_COUNTRY).len
			  && !tables->addresses_span_countries;
	if(assumed)
		fold_column(&address, COUNTRY, first_country(tables));
	do {
		uint32_t row = find_for_service(tables, address, &wanted);

		if(row != EM_NONE
				&& !(assumed && row_at(tables, row)->is_whole_country))
			return row_at(tables, row);
	} while(em_service_to_parent(&wanted));
	return NULL;
}

em_civic_row_t em_tables_address(const em_tables_t *tables, size_t index)
{
	const em_civic_record_t *record = row_at(tables, index);
	em_civic_row_t row = {.service = em_stored_service(tables, record->service),
			.psap = em_tables_psap(tables, record->psap),
			.line = record->line};

	for(size_t column = 0; column < EM_CIVIC_COLUMNS; column++)
		if(record->fields[column].len)
			em_civic_set(&row.civic, civic_fields[column],
					em_stored_text(tables, record->fields[column]));
	return row;
}
