/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A read-only view of the tables. What it returns points into them. */
#ifndef EM_TABLES_INSPECT_H
#define EM_TABLES_INSPECT_H

#include "../location/location.h"
#include "../sip/access.h"
#include "../sip/service.h"
#include "tables.h"

#include <time.h>

#define EM_SINCE_EVER INT64_MIN
#define EM_FOR_EVER INT64_MAX

/* What a call asks for, and when. */
typedef struct
{
	const em_service_t *service;
	time_t now;
} em_occasion_t;

typedef struct
{
	em_span_t file; /* without the directory */
	size_t feature; /* counted from 1 */
	em_span_t name; /* DsplayName or name; may be empty */
	const em_service_t *service;
	const em_psap_t *psap;
	int64_t effective; /* in force while effective <= now < expire */
	int64_t expire;
	double size_km2; /* the smallest wins; of equals, the first */
	size_t polygons;
} em_area_t;

/* Closed: the last vertex repeats the first. Either winding. The vertices are
 * the file's, but a polygon across the antimeridian has longitudes that run on
 * past 180 or -180 instead of jumping. */
typedef struct
{
	const em_point_t *vertices;
	size_t count;
} em_ring_t;

/* A row of cells.csv or access.csv. A cell's kind is EM_ACCESS_UNKNOWN where
 * the row holds for any radio, and its mnc_digits 0 where for either length. */
typedef struct
{
	em_access_t access;
	const em_psap_t *psap; /* NULL: the position decides */
	bool has_position;
	em_point_t position;
	const em_service_t *service;
	int64_t effective, expire;
	uint32_t next_row; /* for em_site_next_row() */
} em_site_t;

typedef struct
{
	em_civic_t civic; /* as written */
	const em_service_t *service;
	const em_psap_t *psap;
	size_t line;
	int64_t effective, expire;
	bool has_range; /* of postcodes or house numbers */
} em_civic_row_t;

typedef struct
{
	em_number_t number;
	const em_service_t *service;
	uint16_t mcc; /* 0: any country */
	bool wants_380;
	bool is_test;
	int64_t effective, expire;
} em_number_row_t;

/* index < counts.areas; in the order of file names, then of features. */
em_area_t em_tables_area(const em_tables_t *tables, size_t index);
size_t em_area_ring_count(
		const em_tables_t *tables, size_t area, size_t polygon);
/* Ring 0 is the outline; the others are holes. */
em_ring_t em_area_ring(
		const em_tables_t *tables, size_t area, size_t polygon, size_t ring);

/* The index of the area that answers for a point. Borders are inside. */
bool em_area_at(const em_tables_t *tables, em_point_t point,
		const em_service_t *service, time_t now, size_t *area);
/* That area's PSAP, or NULL. */
const em_psap_t *em_psap_at(const em_tables_t *tables, em_point_t point,
		const em_service_t *service, time_t now);

/* Steps through the cells, in no particular order. Start *cursor at 0. */
bool em_tables_next_cell(
		const em_tables_t *tables, size_t *cursor, em_site_t *cell);
/* index < counts.accesses */
em_site_t em_tables_access(const em_tables_t *tables, size_t index);
/* Those two give a place's first row. This steps to its next, which is for
 * another service or time; false after the last. */
bool em_site_next_row(const em_tables_t *tables, em_site_t *site);
/* An address that the row matches, at the low or high end of its ranges. */
em_civic_t em_tables_sample_address(
		const em_tables_t *tables, size_t index, bool high);
/* index < counts.addresses */
em_civic_row_t em_tables_address(const em_tables_t *tables, size_t index);
/* index < counts.numbers; the file's rows, without the built-in 112 and 911 */
em_number_row_t em_tables_number(const em_tables_t *tables, size_t index);

#endif
