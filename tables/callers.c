/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "callers.h"

#include "countries.h"
#include "csv.h"
#include "scope.h"
#include "values.h"

#define MAX_CALLERS 5000000
#define MAX_RADIUS_M 1000000

/* The fields of an address follow, in the order of em_civic_field_t. */
enum
{
	CALLER,
	PSAP,
	LAT,
	LON,
	RADIUS,
	SERVICE,
	EFFECTIVE,
	EXPIRE,
	ADDRESS
};

typedef struct
{
	em_scope_t scope;
	em_lead_t lead;
	float radius_m;
	em_text_t caller;
	em_text_t address; /* for each field: its number, its text and a NUL */
	uint32_t line;
	uint32_t next; /* row for this caller, or EM_NONE */
} record_t;

static record_t *record_at(const em_tables_t *tables, size_t index)
{
	return &EM_ITEMS(tables->callers, record_t)[index];
}

static int load_key(em_loader_t *loader, em_span_t caller, em_buf_t *key)
{
	unsigned bits;
	em_ip_t ip;

	if(em_network_parse(caller, &ip, &bits)) {
		loader->draft.has_caller_prefix[bits] = true;
		em_key_of_network(&ip, bits, key);
	} else if(!em_key_of_identity(em_value_digits(caller), key)) {
		return em_load_fail(loader,
				"caller \"%.*s\" is not a sip or tel URI, a number, or a "
				"network "
				"like 192.0.2.0/24",
				EM_QUOTE(caller));
	}
	return 0;
}

static int read_address(
		em_loader_t *loader, const em_span_t *fields, em_civic_t *civic)
{
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++) {
		em_span_t value = fields[field];

		if(field == EM_CIVIC_COUNTRY)
			value = em_country_code(value);
		else if(field == EM_CIVIC_PC || field == EM_CIVIC_HNO)
			value = em_value_digits(value);
		if(value.len && !em_civic_set(civic, field, value))
			return em_load_fail(loader, "the address is longer than %zu bytes",
					sizeof(civic->text));
	}
	if(civic->used && civic->len[EM_CIVIC_COUNTRY] != 2)
		em_load_warn(loader, "the address lacks a country of two letters, "
							 "without which a PSAP may not read it");
	return 0;
}

static int load_address(
		em_loader_t *loader, const em_span_t *fields, em_text_t *address)
{
	em_array_t *pool = &loader->draft.text;
	em_civic_t civic = {0};

	if(read_address(loader, fields, &civic) < 0)
		return -1;
	address->start = (uint32_t)pool->bytes;
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++) {
		em_span_t value = em_civic_get(&civic, field);
		em_text_t unused;

		if(value.len
				&& (em_load_add(loader, pool, &(char){(char)field}, 1) < 0
						|| em_load_text(loader, value, &unused) < 0
						|| em_load_add(loader, pool, "", 1) < 0))
			return -1;
	}
	address->len = (uint32_t)pool->bytes - address->start;
	return 0;
}

static int load_lead(
		em_loader_t *loader, const em_span_t *values, record_t *row)
{
	double radius = 0;

	row->lead = (em_lead_t){.psap = EM_NONE, .lat_e7 = EM_NO_LATITUDE};
	if((values[LAT].len || values[LON].len)
			&& em_load_lead(
					   loader, EM_NO_SPAN, values[LAT], values[LON], &row->lead)
					   < 0)
		return -1;
	if(values[RADIUS].len
			&& (!em_value_to_double(values[RADIUS], &radius) || radius < 0
					|| radius > MAX_RADIUS_M))
		return em_load_fail(loader, "radius \"%.*s\" is not in metres",
				EM_QUOTE(values[RADIUS]));
	row->radius_m = (float)radius;
	row->lead.psap = em_load_find_psap(loader, values[PSAP]);
	if(values[PSAP].len && row->lead.psap == EM_NONE)
		em_load_warn(loader,
				"PSAP \"%.*s\" is not in psaps.csv, and is left out",
				EM_QUOTE(values[PSAP]));
	return 0;
}

static bool has_same_place(
		const em_tables_t *tables, const record_t *a, const record_t *b)
{
	return a->lead.psap == b->lead.psap && a->lead.lat_e7 == b->lead.lat_e7
		   && a->lead.lon_e7 == b->lead.lon_e7
		   && em_span_equal(em_stored_text(tables, a->address),
				   em_stored_text(tables, b->address));
}

static int add_row(em_loader_t *loader, em_span_t key, const record_t *row)
{
	em_tables_t *draft = &loader->draft;
	uint32_t last = EM_NONE;

	for(uint32_t i = em_dictionary_get(&draft->caller_keys, key); i != EM_NONE;
			i = record_at(draft, i)->next) {
		const record_t *other = record_at(draft, last = i);

		if(em_scope_equal(&other->scope, &row->scope))
			return has_same_place(draft, other, row)
						   ? 0
						   : em_load_fail(loader,
								   "line %u puts this caller elsewhere",
								   other->line);
	}
	if(em_load_add(loader, &draft->callers, row, sizeof(*row)) < 0)
		return -1;
	if(last == EM_NONE)
		return em_load_key(
				loader, &draft->caller_keys, key, draft->counts.callers++);
	record_at(draft, last)->next = (uint32_t)draft->counts.callers++;
	return 0;
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	record_t row = {.line = (uint32_t)loader->position, .next = EM_NONE};
	char storage[EM_CALLER_KEY_SIZE];
	em_buf_t key = em_buf_fixed(storage, sizeof(storage));

	(void)context;
	if(load_key(loader, values[CALLER], &key) < 0
			|| load_lead(loader, values, &row) < 0
			|| load_address(loader, values + ADDRESS, &row.address) < 0
			|| em_load_text(loader, values[CALLER], &row.caller) < 0
			|| em_load_scope(loader, values[SERVICE], values[EFFECTIVE],
					   values[EXPIRE], &row.scope)
					   < 0)
		return -1;
	if(row.lead.psap == EM_NONE && row.lead.lat_e7 == EM_NO_LATITUDE
			&& !row.address.len)
		return em_load_fail(loader, "needs a psap, lat and lon, or an address");
	return add_row(loader, em_buf_span(&key), &row);
}

static void add_address_columns(em_csv_format_t *format)
{
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		format->columns[ADDRESS + field].name = em_civic_name(field);
	format->columns[ADDRESS + EM_CIVIC_PC].aliases =
			"postcode postalcode zip zipcode";
}

int em_read_callers(em_loader_t *loader, em_contents_t contents)
{
	em_csv_format_t format = {
			.columns = {[CALLER] = {"caller", true, NULL},
					[PSAP] = {"psap", false, "psapid"},
					[LAT] = {"lat", false, "latitude"},
					[LON] = {"lon", false, "longitude long lng"},
					[RADIUS] = {"radius", false, NULL},
					[SERVICE] = {EM_SERVICE_COLUMN},
					[EFFECTIVE] = {EM_EFFECTIVE_COLUMN},
					[EXPIRE] = {EM_EXPIRE_COLUMN}},
			.max_rows = MAX_CALLERS,
			.skips_bad_rows = true,
			.read_row = read_row};

	add_address_columns(&format);
	if(em_csv_read(loader, contents, &format, NULL) < 0)
		return em_load_forgive(loader, "the rest of the file is not read");
	return 0;
}

static void unpack_address(em_span_t packed, em_civic_t *civic)
{
	while(packed.len) {
		em_civic_field_t field = (em_civic_field_t)packed.s[0];

		packed = em_span_skip(packed, 1);
		em_civic_set(civic, field, em_span_cut(&packed, '\0'));
	}
}

em_caller_row_t em_tables_caller(const em_tables_t *tables, size_t index)
{
	const record_t *record = record_at(tables, index);
	em_site_t site = em_lead_site(tables, &record->lead);
	em_caller_row_t row = {.caller = em_stored_text(tables, record->caller),
			.psap = site.psap,
			.service = em_stored_service(tables, record->scope.service),
			.effective = record->scope.effective,
			.expire = record->scope.expire,
			.line = record->line};

	if(site.has_position)
		row.location.shape = (em_shape_t){
				.kind = record->radius_m > 0 ? EM_SHAPE_CIRCLE : EM_SHAPE_POINT,
				.centroid = site.position,
				.radius_m = record->radius_m};
	unpack_address(
			em_stored_text(tables, record->address), &row.location.civic);
	return row;
}

static bool find(const em_tables_t *tables, const em_buf_t *key,
		em_occasion_t occasion, size_t *index)
{
	size_t best = 0;

	for(uint32_t i = em_dictionary_get(&tables->caller_keys, em_buf_span(key));
			i != EM_NONE; i = record_at(tables, i)->next) {
		size_t rank =
				em_scope_rank(tables, &record_at(tables, i)->scope, occasion);

		if(rank > best) {
			best = rank;
			*index = i;
		}
	}
	return best > 0;
}

bool em_caller_by_identity(const em_tables_t *tables, em_span_t uri,
		em_occasion_t occasion, size_t *index)
{
	char storage[EM_CALLER_KEY_SIZE];
	em_buf_t key = em_buf_fixed(storage, sizeof(storage));

	if(em_key_of_user(uri, &key) && find(tables, &key, occasion, index))
		return true;
	key = em_buf_fixed(storage, sizeof(storage));
	return em_key_of_number(uri, &key) && find(tables, &key, occasion, index);
}

bool em_caller_by_network(const em_tables_t *tables, const em_ip_t *ip,
		em_occasion_t occasion, size_t *index)
{
	for(unsigned bits = EM_IP_BITS + 1; bits--;) {
		char storage[EM_CALLER_KEY_SIZE];
		em_buf_t key;

		if(!tables->has_caller_prefix[bits])
			continue;
		key = em_buf_fixed(storage, sizeof(storage));
		em_key_of_network(ip, bits, &key);
		if(find(tables, &key, occasion, index))
			return true;
	}
	return false;
}
