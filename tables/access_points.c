/* SPDX-License-Identifier: GPL-2.0-or-later */
/* access.csv: Wi-Fi access points and fixed lines. */
#include "csv.h"
#include "leads.h"
#include "scope.h"
#include "values.h"

enum
{
	KIND,
	ID,
	PSAP,
	LAT,
	LON,
	SERVICE,
	EFFECTIVE,
	EXPIRE
};

typedef struct
{
	char text[1 + sizeof(((em_access_t *)0)->id)];
} key_storage_t;

static em_span_t key_of(const em_access_t *access, key_storage_t *key)
{
	size_t len = 0;

	key->text[0] = (char)access->kind;
	for(; len < sizeof(access->id) && access->id[len]; len++)
		key->text[1 + len] = em_lower(access->id[len]);
	return em_span(key->text, 1 + len);
}

static em_access_record_t *record_of(const em_tables_t *tables, size_t index)
{
	return &EM_ITEMS(tables->accesses, em_access_record_t)[index];
}

static int load_access(
		em_loader_t *loader, const em_span_t *values, em_access_t *access)
{
	*access = (em_access_t){.kind = em_access_kind_parse(values[KIND])};
	if(access->kind == EM_ACCESS_UNKNOWN || em_access_is_cellular(access->kind))
		return em_load_fail(loader,
				"kind \"%.*s\" is not wlan, dsl, eth or fiber",
				EM_QUOTE(values[KIND]));
	if(!em_access_set_id(access, values[ID]))
		return em_load_fail(loader, "id \"%.*s\" is not %s",
				EM_QUOTE(values[ID]),
				access->kind == EM_ACCESS_WLAN
						? "a BSSID of 12 hex digits"
						: "a line identifier of 1 to 127 bytes");
	return 0;
}

static int find_or_add(
		em_loader_t *loader, const em_access_t *access, uint32_t *index)
{
	em_tables_t *draft = &loader->draft;
	em_access_record_t row = {{EM_NONE, EM_NO_LATITUDE, 0}, access->kind, {0}};
	key_storage_t storage;
	em_span_t key = key_of(access, &storage);

	*index = em_dictionary_get(&draft->access_keys, key);
	if(*index != EM_NONE)
		return 0;
	*index = (uint32_t)draft->counts.accesses++;
	if(em_load_text(loader, em_span_z(access->id), &row.id) < 0
			|| em_load_add(loader, &draft->accesses, &row, sizeof(row)) < 0)
		return -1;
	return em_load_key(loader, &draft->access_keys, key, *index);
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *repeats)
{
	const em_scope_t *scope;
	em_scope_t storage;
	em_access_t access;
	em_lead_t lead;
	uint32_t index;

	if(load_access(loader, values, &access) < 0
			|| em_load_lead(
					   loader, values[PSAP], values[LAT], values[LON], &lead)
					   < 0)
		return -1;
	if(em_lead_is_empty(&lead)) {
		em_load_warn(
				loader, "skipped: it has no psap, and no position or 0, 0");
		return 0;
	}
	if(em_load_scope_if_any(loader, values + SERVICE, &storage, &scope) < 0
			|| find_or_add(loader, &access, &index) < 0)
		return -1;
	return em_lead_add(loader, &record_of(&loader->draft, index)->lead, &lead,
			scope, repeats);
}

int em_read_access_points(em_loader_t *loader, em_contents_t contents)
{
	static const em_csv_format_t format = {
			.columns = {[KIND] = {"kind", true, NULL},
					[ID] = {"id", true, NULL},
					[PSAP] = {"psap", false, "psapid"},
					[LAT] = {"lat", false, "latitude"},
					[LON] = {"lon", false, "longitude long lng"},
					[SERVICE] = {EM_SERVICE_COLUMN},
					[EFFECTIVE] = {EM_EFFECTIVE_COLUMN},
					[EXPIRE] = {EM_EXPIRE_COLUMN}},
			.first_lenient = SERVICE,
			.reports_repeats = true,
			.max_rows = EM_MAX_ROWS,
			.read_row = read_row};
	em_repeats_t repeats = {0};

	if(em_csv_read(loader, contents, &format, &repeats) < 0)
		return -1;
	em_load_note_of(
			loader, repeats.repeated, "skipped: it repeats an earlier row");
	em_load_warn_of(loader, repeats.moved,
			"the id is listed again at another position; the first counts");
	return 0;
}

em_found_t em_access_point_find(const em_tables_t *tables,
		const em_access_t *access, em_occasion_t occasion)
{
	key_storage_t storage;
	uint32_t index =
			em_dictionary_get(&tables->access_keys, key_of(access, &storage));

	if(index == EM_NONE)
		return (em_found_t){NULL, NULL};
	return em_lead_for(tables, &record_of(tables, index)->lead, occasion);
}

em_site_t em_tables_access(const em_tables_t *tables, size_t index)
{
	const em_access_record_t *row = record_of(tables, index);
	em_site_t site = em_lead_site(tables, &row->lead);

	site.access.kind = row->kind;
	em_span_copy(em_stored_text(tables, row->id), site.access.id,
			sizeof(site.access.id));
	return site;
}
