/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The inside of the tables; for tables/ and routing/. Records refer to each
 * other by index, so the draft that the loaders fill can be copied array by
 * array into the final block. */
#ifndef EM_TABLES_STORE_H
#define EM_TABLES_STORE_H

#include "dictionary.h"
#include "inspect.h"
#include "roster.h"

/* In em_tables.text. */
typedef struct
{
	uint32_t start;
	uint32_t len;
} em_text_t;

/* The calls for which a row holds; see scope.h. */
typedef struct
{
	int64_t effective, expire;
	uint32_t service;
} em_scope_t;

static inline bool em_scope_in_force(const em_scope_t *scope, time_t now)
{
	return scope->effective <= now && now < scope->expire;
}

typedef struct
{
	em_psap_t view; /* these two are set once the block has its address */
	em_roster_t roster;
	em_text_t id, uri, name, keys;
	uint32_t fallback, next_gateway;
	em_scope_t scope;
	uint32_t hours; /* or EM_NONE */
	bool has_roster;
} em_psap_record_t;

typedef struct
{
	em_number_t number;
	em_scope_t scope;
	uint16_t mcc;
	bool wants_380;
	bool is_test;
} em_number_record_t;

/* What a lookup reads of an area; the rest is in its details. */
typedef struct
{
	int64_t effective, expire;
	uint32_t service, psap;
	uint32_t file, feature;
} em_area_record_t;

typedef struct
{
	double size_km2;
	em_text_t name;
	uint32_t first_polygon, polygons;
} em_area_details_t;

typedef struct
{
	uint32_t first_ring, rings;
	/* Across the antimeridian: as many rings again follow, 360 degrees away. */
	bool has_twin;
} em_polygon_record_t;

typedef struct
{
	uint32_t first_vertex, vertices;
} em_ring_record_t;

#define EM_NO_LATITUDE INT32_MIN

/* Where a cell or an access point leads. */
typedef struct
{
	uint32_t psap;          /* or EM_NONE */
	int32_t lat_e7, lon_e7; /* degrees times 10^7, or EM_NO_LATITUDE */
} em_lead_t;

/* In lat_e7: psap is the index of the first of the place's limited leads. */
#define EM_LIMITED (INT32_MIN + 1)

typedef struct
{
	em_scope_t scope;
	em_lead_t lead;
	uint32_t next; /* for this place, or EM_NONE */
} em_limited_lead_t;

/* The lead that holds for a call. */
typedef struct
{
	const em_lead_t *lead; /* NULL if none does */
	const em_service_t *service;
} em_found_t;

typedef struct
{
	em_lead_t lead;
	em_access_kind_t kind;
	em_text_t id;
} em_access_record_t;

typedef enum
{
	EM_ANY_PARITY,
	EM_ODD,
	EM_EVEN
} em_parity_t;

/* House numbers, with both ends. */
typedef struct
{
	uint32_t low, high;
	em_parity_t parity;
} em_houses_t;

/* Of the place names and the street; see address_key.h. */
#define EM_SPELLINGS 6

typedef struct
{
	em_scope_t scope;
	em_text_t written;   /* for each field: its number, its text and a NUL */
	em_text_t postcodes; /* of a range: its two ends, which are equally long */
	em_houses_t houses;
	uint32_t spellings[EM_SPELLINGS];
	uint32_t psap, line;
	uint32_t next; /* row under the same key, or EM_NONE */
	bool is_whole_country, has_house_range, county_has_kind;
} em_civic_record_t;

struct em_tables
{
	em_array_t text;
	em_array_t services; /* em_service_t */
	em_array_t psaps;
	em_dictionary_t psap_ids; /* of each one's first gateway */
	em_array_t hours;         /* em_hours_t */
	em_array_t numbers;

	em_array_t files; /* em_text_t */
	em_array_t areas, area_details, polygons, rings;
	em_array_t vertices;                  /* em_point_t */
	em_array_t index_nodes, index_leaves; /* see index.h */
	uint32_t index_root;

	em_array_t cells, cells_by_id; /* see cells.c */
	unsigned cell_forms;

	em_array_t limited_leads; /* of cells and access points */

	em_array_t accesses;
	em_dictionary_t access_keys;

	em_array_t addresses;
	em_dictionary_t address_keys;
	em_array_t address_forms; /* see address_key.h */
	em_dictionary_t regions;  /* see regions.c */
	char first_country[3];
	bool addresses_span_countries;

	em_array_t callers; /* see callers.c */
	em_dictionary_t caller_keys;
	bool has_caller_prefix[128 + 1];

	em_table_counts_t counts;
};

static inline em_span_t em_stored_text(
		const em_tables_t *tables, em_text_t text)
{
	if(!text.len)
		return EM_NO_SPAN;
	return em_span(EM_ITEMS(tables->text, const char) + text.start, text.len);
}

static inline const em_service_t *em_stored_service(
		const em_tables_t *tables, uint32_t index)
{
	return &EM_ITEMS(tables->services, const em_service_t)[index];
}

static inline const em_number_record_t *em_stored_number(
		const em_tables_t *tables, size_t index)
{
	return &EM_ITEMS(tables->numbers, const em_number_record_t)[index];
}

static inline const em_area_record_t *em_stored_area(
		const em_tables_t *tables, size_t index)
{
	return &EM_ITEMS(tables->areas, const em_area_record_t)[index];
}

static inline em_span_t em_stored_file(const em_tables_t *tables, size_t index)
{
	return em_stored_text(
			tables, EM_ITEMS(tables->files, const em_text_t)[index]);
}

em_found_t em_cell_find(const em_tables_t *tables, const em_access_t *access,
		em_occasion_t occasion);
em_found_t em_cell_area_find(const em_tables_t *tables,
		const em_access_t *access, em_occasion_t occasion);
em_found_t em_access_point_find(const em_tables_t *tables,
		const em_access_t *access, em_occasion_t occasion);
/* NULL if no row holds. */
const em_civic_record_t *em_address_find(const em_tables_t *tables,
		const em_civic_t *civic, em_occasion_t occasion);

/* False if lead is NULL or has no position. */
bool em_lead_position(const em_lead_t *lead, em_point_t *position);
/* All but the access. */
em_site_t em_lead_site(const em_tables_t *tables, const em_lead_t *lead);

/* Copies a draft into one block from keep. NULL if that has no room. */
em_tables_t *em_store_pack(
		em_tables_t *draft, const em_alloc_t *keep, em_error_t *error);
void em_store_discard(em_tables_t *draft, const em_alloc_t *scratch);

#endif
