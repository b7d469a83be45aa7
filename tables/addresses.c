/* SPDX-License-Identifier: GPL-2.0-or-later */
/* civic.csv */
#include "address_doubts.h"
#include "countries.h"
#include "csv.h"
#include "houses.h"
#include "regions.h"
#include "scope.h"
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
	PSAP,
	EFFECTIVE,
	EXPIRE,
	A5,
	PRM,
	PRD,
	STP,
	RD,
	STS,
	POD,
	POM,
	HNO,
	HNS,
	LMK,
	BLD,
	FROM,
	TO,
	PARITY,
	PC_FROM,
	PC_TO
};

static const struct
{
	size_t column;
	em_civic_field_t field;
} civic_columns[] = {{COUNTRY, EM_CIVIC_COUNTRY}, {A1, EM_CIVIC_A1},
		{A2, EM_CIVIC_A2}, {A3, EM_CIVIC_A3}, {A4, EM_CIVIC_A4},
		{A5, EM_CIVIC_A5}, {PC, EM_CIVIC_PC}, {PRM, EM_CIVIC_PRM},
		{PRD, EM_CIVIC_PRD}, {RD, EM_CIVIC_RD}, {STS, EM_CIVIC_STS},
		{POD, EM_CIVIC_POD}, {POM, EM_CIVIC_POM}, {HNO, EM_CIVIC_HNO},
		{HNS, EM_CIVIC_HNS}, {LMK, EM_CIVIC_LMK}, {BLD, EM_CIVIC_BLD}};

typedef struct
{
	em_iso_codes_t iso_codes;
	em_tally_t unknown_state;
	em_bare_places_t bare_places;
	/* For fields that are made of several columns. */
	char street[2 * EM_MAX_VALUE_BYTES + 2];
	char houses[2 * EM_MAX_VALUE_BYTES + 16];
	char postcodes[2 * EM_MAX_VALUE_BYTES + 4];
	char padded[EM_PADDED_RANGE_SIZE];
} reading_t;

static em_span_t join(char *storage, size_t size, em_span_t first,
		const char *between, em_span_t second)
{
	em_buf_t text = em_buf_fixed(storage, size);

	em_buf_add(&text, first);
	em_buf_add_z(&text, between);
	em_buf_add(&text, second);
	return em_buf_span(&text);
}

/* A centreline's numbers may run downwards. */
static em_span_t join_houses(reading_t *reading, em_span_t from, em_span_t to)
{
	uint64_t first;
	uint64_t last;
	bool descends = em_span_to_uint(from, 10, &first)
					&& em_span_to_uint(to, 10, &last) && last < first;

	if(!from.len)
		from = EM_SPAN("0");
	return join(reading->houses, sizeof(reading->houses), descends ? to : from,
			"-", descends ? from : to);
}

static void gather_fields(
		reading_t *reading, const em_span_t *values, em_span_t *fields)
{
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		fields[field] = EM_NO_SPAN;
	for(size_t i = 0; i < EM_COUNT(civic_columns); i++)
		fields[civic_columns[i].field] = values[civic_columns[i].column];
	fields[EM_CIVIC_PC] = em_value_digits(values[PC]);
	fields[EM_CIVIC_HNO] = em_value_digits(values[HNO]);
	if(values[STP].len && values[RD].len)
		fields[EM_CIVIC_RD] = join(reading->street, sizeof(reading->street),
				values[STP], " ", values[RD]);
	if(!values[HNO].len && (values[FROM].len || values[TO].len))
		fields[EM_CIVIC_HNO] = join_houses(reading,
				em_value_digits(values[FROM]), em_value_digits(values[TO]));
	if(!values[PC].len && values[PC_FROM].len)
		fields[EM_CIVIC_PC] = join(reading->postcodes,
				sizeof(reading->postcodes), em_value_digits(values[PC_FROM]),
				values[PC_TO].len ? ".." : "", em_value_digits(values[PC_TO]));
}

static int load_country(
		em_loader_t *loader, reading_t *reading, em_address_row_t *row)
{
	em_span_t country = em_country_code(row->fields[EM_CIVIC_COUNTRY]);

	if(country.len != 2 || !em_is_alpha(country.s[0])
			|| !em_is_alpha(country.s[1]))
		return em_load_fail(loader,
				"country \"%.*s\" is not a two-letter code (ISO 3166-1)",
				EM_QUOTE(country));
	em_address_begin(&row->address, country);
	if(!row->fields[EM_CIVIC_A1].len && !row->fields[EM_CIVIC_A2].len)
		return 0;
	return em_regions_load(
			loader, &reading->iso_codes, row->address.names[EM_PART_COUNTRY]);
}

static int load_names(em_loader_t *loader, reading_t *reading,
		const em_span_t *values, em_address_row_t *row)
{
	em_address_key_t *address = &row->address;
	em_civic_field_t lost;

	em_restore_zeros(loader, row, reading->padded);
	lost = em_address_fill(&loader->draft, address, row->fields);
	if(address->parts & EM_PART_BIT(EM_PART_A1) && !address->has_iso_state
			&& em_regions_are_known(
					&loader->draft, address->names[EM_PART_COUNTRY]))
		em_load_tally(loader, &reading->unknown_state);
	if(lost == EM_CIVIC_FIELDS)
		return 0;
	em_load_fail(loader,
			"%s is longer than the limit of %d bytes, or is not a name",
			em_civic_name(lost), EM_MAX_NAME_BYTES);
	if(lost <= EM_CIVIC_A4 || (lost == EM_CIVIC_PC && values[PC].len))
		return -1;
	return em_load_forgive(loader, "it is left out");
}

static void read_postcodes(em_loader_t *loader, em_address_row_t *row)
{
	const char *country = row->address.names[EM_PART_COUNTRY];
	char *postcode = row->address.names[EM_PART_POSTCODE];
	char written[EM_FOLDED_NAME_SIZE];

	em_fold_into(written, row->fields[EM_CIVIC_PC]);
	if(*postcode && em_postcodes_parse(written, country, &row->postcodes)) {
		memcpy(postcode, row->postcodes.low, sizeof(row->postcodes.low));
		return;
	}
	row->postcodes.low[0] = row->postcodes.high[0] = '\0';
	if(*postcode && em_postcode_is_doubtful(written, country))
		em_load_warn(loader,
				"PC \"%.*s\" is no range like 81000-81999 and no prefix like "
				"81*, so it is read as one postcode",
				EM_QUOTE(row->fields[EM_CIVIC_PC]));
}

/* Takes a range out of the fields, so that it is not read as one number. */
static void read_houses(
		em_loader_t *loader, em_span_t parity, em_address_row_t *row)
{
	em_civic_record_t *record = &row->record;
	char written[EM_FOLDED_NAME_SIZE];

	em_fold_into(written, row->fields[EM_CIVIC_HNO]);
	record->has_house_range =
			em_houses_parse(em_span_z(written), &record->houses);
	if(!record->has_house_range)
		record->houses = EM_ALL_HOUSES;
	if(*written && !record->has_house_range)
		return;
	if(!em_parity_parse(parity, &record->houses.parity))
		em_load_warn(loader,
				"parity \"%.*s\" is not odd, even or both, and is left out",
				EM_QUOTE(parity));
	if(record->houses.low == record->houses.high)
		record->houses.parity = EM_ANY_PARITY;
	record->has_house_range = record->houses.low
							  || record->houses.high != EM_MAX_HOUSE
							  || record->houses.parity != EM_ANY_PARITY;
	row->fields[EM_CIVIC_HNO] = EM_NO_SPAN;
}

static void set_houses(
		em_loader_t *loader, em_span_t written, em_address_row_t *row)
{
	em_address_key_t *address = &row->address;
	em_span_t rest = written;
	uint32_t unused;

	row->fields[EM_CIVIC_HNO] = written;
	if(row->record.has_house_range) {
		address->house = row->record.houses.low;
		address->parts |= EM_PART_BIT(EM_PART_HOUSE);
	} else if(written.len && address->parts & EM_PART_BIT(EM_PART_SUFFIX)
			  && (!em_take_house(&rest, &unused) || rest.len > strlen("bis"))) {
		em_load_warn(loader,
				"HNO \"%.*s\" is no number or range like 1-99, so it matches "
				"only as it is written",
				EM_QUOTE(written));
	}
	if(address->parts & EM_PART_BIT(EM_PART_HOUSE)
			&& !(address->parts & EM_PART_BIT(EM_PART_STREET)))
		em_load_warn(loader, "the house number has no street (RD), so it holds "
							 "in every street");
}

static bool fills(const em_span_t *values, size_t column)
{
	return !em_address_is_blank(values[column]);
}

/* Why a value of the row is not used, or NULL. */
static const char *lacking_partner(const em_span_t *values)
{
	if(!fills(values, RD)
			&& (fills(values, PRM) || fills(values, PRD) || fills(values, STP)
					|| fills(values, STS) || fills(values, POD)
					|| fills(values, POM)))
		return "PRM, PRD, STP, STS, POD and POM are not read without RD";
	if(fills(values, PC_TO) && !fills(values, PC_FROM) && !values[PC].len)
		return "PC_to is not read without PC_from";
	return NULL;
}

/* False if the row would hold for a whole town or more without those values. */
static bool warn_of_unused(em_loader_t *loader, const em_span_t *values)
{
	const char *lack = lacking_partner(values);
	bool is_narrow =
			fills(values, RD) || fills(values, LMK) || fills(values, BLD);

	if(values[HNO].len && (fills(values, FROM) || fills(values, TO)))
		em_load_warn(loader, "HNO_from and HNO_to are not read beside HNO");
	if(values[PC].len && (fills(values, PC_FROM) || fills(values, PC_TO)))
		em_load_warn(loader, "PC_from and PC_to are not read beside PC");
	if(lack)
		em_load_warn(loader, "%s%s", is_narrow ? "" : "skipped: ", lack);
	return !lack || is_narrow;
}

static int note_place(em_loader_t *loader, reading_t *reading,
		const em_span_t *values, const em_address_row_t *row)
{
	bool is_in_doubt = false;

	if(!loader->columns_in_doubt)
		return 0;
	for(size_t column = RD; column <= TO; column++)
		is_in_doubt |= loader->columns_in_doubt & EM_COLUMN_BIT(column)
					   && fills(values, column);
	return em_bare_places_note(loader, &reading->bare_places, row, is_in_doubt);
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *reading)
{
	em_address_row_t row;
	em_civic_record_t *record = &row.record;
	em_span_t houses;

	if(!warn_of_unused(loader, values))
		return 0;
	*record = (em_civic_record_t){.line = (uint32_t)loader->position};
	gather_fields(reading, values, row.fields);
	houses = row.fields[EM_CIVIC_HNO];
	read_houses(loader, values[PARITY], &row);
	if(load_country(loader, reading, &row) < 0
			|| load_names(loader, reading, values, &row) < 0
			|| em_load_scope(loader, EM_NO_SPAN, values[EFFECTIVE],
					   values[EXPIRE], &record->scope)
					   < 0
			|| em_load_service(loader, values[SERVICE], &record->scope.service)
					   < 0
			|| em_load_psap_by_id(loader, values[PSAP], &record->psap) < 0)
		return -1;
	read_postcodes(loader, &row);
	set_houses(loader, houses, &row);
	if(note_place(loader, reading, values, &row) < 0)
		return -1;
	return em_address_add(loader, &row);
}

/* The other names are NENA's (NENA-STA-006) and those of an MSAG. */
static const em_csv_format_t format = {
		.columns = {[COUNTRY] = {"country", true, NULL},
				[A1] = {"A1", false, NULL},
				[A2] = {"A2", false, NULL},
				[A3] = {"A3", false, NULL},
				[A4] = {"A4", false, NULL},
				[PC] = {"PC", false, "postcode postalcode zip zipcode"},
				[SERVICE] = {EM_SERVICE_COLUMN},
				[PSAP] = {"psap", true, "psapid"},
				[EFFECTIVE] = {EM_EFFECTIVE_COLUMN},
				[EXPIRE] = {EM_EXPIRE_COLUMN},
				[A5] = {"A5", false, NULL},
				[PRM] = {"PRM", false, "stpremod"},
				[PRD] = {"PRD", false, "stpredir"},
				[STP] = {"STP", false, "stpretyp"},
				[RD] = {"RD", false, "stname street streetname road a6"},
				[STS] = {"STS", false, "stpostyp"},
				[POD] = {"POD", false, "stposdir"},
				[POM] = {"POM", false, "stposmod"},
				[HNO] = {"HNO", false, "addnumber housenumber"},
				[HNS] = {"HNS", false, "addnumsuf"},
				[LMK] = {"LMK", false, "landmkname landmark"},
				[BLD] = {"BLD", false, "building"},
				[FROM] = {"HNO_from", false, "fromaddr low"},
				[TO] = {"HNO_to", false, "toaddr high"},
				[PARITY] = {"parity", false, "oddeven odd/even"},
				[PC_FROM] = {"PC_from", false, "postcodefrom zipfrom"},
				[PC_TO] = {"PC_to", false, "postcodeto zipto"}},
		.lookalikes = {[A1] = "state province region",
				[A2] = "county",
				[A3] = "city town municipality incmuni",
				[A4] = "district borough",
				[RD] = "address strasse",
				[HNO] = "number houseno hausnummer",
				[FROM] = "from fromaddrl fromaddrr",
				[TO] = "to toaddrl toaddrr",
				[PARITY] = "parityl parityr"},
		.unmatched =
				"RDSEC RDBR RDSUBBR LOC FLR floor NAM UNIT ROOM SEAT PLC PCN "
				"POBOX ADDCODE",
		.doubtful =
				"street streetname road housenumber landmark building low high",
		.first_lenient = EFFECTIVE,
		.max_rows = EM_MAX_ROWS,
		.read_row = read_row};

int em_read_addresses(em_loader_t *loader, em_contents_t contents)
{
	reading_t reading = {0};
	int result = em_csv_read(loader, contents, &format, &reading);

	if(result == 0) {
		em_load_note_of(loader, reading.unknown_state,
				"A1 is no state of ISO 3166-2, so its code and its other names "
				"do not match");
		em_bare_places_warn(loader, &reading.bare_places);
	}
	em_bare_places_free(loader, &reading.bare_places);
	em_iso_codes_free(loader, &reading.iso_codes);
	return result;
}
