/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables on real data: the US counties and a piece of OpenCelliD. */
#include "../../routing/sources.h"
#include "../unit/support/geos_map.h"
#include "../unit/support/tables_test.h"

#include <jansson.h>
#include <limits.h>
#include <math.h>
#include <unistd.h>

#define COUNTIES 3221
#define CELLS 999

/* Links a reference file into the directory, and returns its path. */
static const char *borrow(
		const em_data_dir_t *dir, const char *source, const char *name)
{
	static char from[PATH_MAX];
	char to[PATH_MAX];

	snprintf(from, sizeof(from), "%s/%s", getenv("REFERENCE_DATA"), source);
	snprintf(to, sizeof(to), "%s/%s", dir->path, name);
	assert_int_equal(symlink(from, to), 0);
	return from;
}

static const char *id_of(const json_t *feature, const char *property)
{
	const json_t *own =
			json_object_get(json_object_get(feature, "properties"), property);

	return json_string_value(own ? own : json_object_get(feature, property));
}

static void load_counties(em_data_dir_t *dir, const char *property)
{
	json_t *map = json_load_file(
			borrow(dir, "us-counties.geojson", "map.geojson"), 0, NULL);
	json_t *features = json_object_get(map, "features");
	FILE *psaps = em_data_dir_create(dir, "psaps.csv");

	fputs("id,uri\n", psaps);
	for(size_t i = json_array_size(features); i-- > 0;)
		fprintf(psaps, "%s,sip:%zu@example.org\n",
				id_of(json_array_get(features, i), property), i);
	fclose(psaps);
	dir->options.id_property = property;
	if(!em_data_dir_load(dir))
		fail_msg("%s", dir->error.text);
	assert_string_equal(dir->warnings, "");
	assert_int_equal(em_tables_counts(dir->tables).areas, COUNTIES);
	for(size_t i = 0; i < COUNTIES; i++)
		assert_string_equal(em_id_of(em_tables_area(dir->tables, i).psap),
				id_of(json_array_get(features, i), property));
	json_decref(map);
}

static void counties_load_by_feature_id(void **state)
{
	load_counties(*state, "id");
}

static void counties_agree_with_geos(void **state)
{
	em_data_dir_t *dir = *state;
	em_dice_t dice = em_dice(1);
	em_comparison_t result;
	em_geos_map_t map;

	load_counties(dir, "GEO_ID");
	map = em_geos_map_open(dir->path, "map.geojson");
	result = em_geos_map_compare(&map, dir->tables, 100000, &dice);
	em_geos_map_close(&map);
	print_message("%zu points, %zu on the map, %zu on a shared border\n",
			result.points, result.covered, result.shared);
	assert_int_equal(result.wrong, 0);
	assert_true(result.shared > COUNTIES);
}

/* As a phone would send it: with the MNC's zero, and in hex. */
static void check_cell(const em_tables_t *tables, em_span_t row)
{
	enum
	{
		RADIO,
		MCC,
		NET,
		AREA,
		CELL,
		UNIT,
		LON,
		LAT,
		COLUMNS
	};
	bool is_gsm = em_span_is(em_span_cut(&row, ','), "GSM");
	double values[COLUMNS];
	char header[128];
	em_access_t access;
	em_point_t position = {0};

	for(size_t i = MCC; i < COLUMNS; i++)
		assert_true(em_span_to_double(em_span_cut(&row, ','), &values[i])
					|| i == UNIT);
	snprintf(header, sizeof(header), "%s=%03.0f%02.0f%04X%0*X",
			is_gsm ? "3GPP-GERAN;cgi-3gpp"
				   : "3GPP-UTRAN-FDD;utran-cell-id-3gpp",
			values[MCC], values[NET], (unsigned)values[AREA], is_gsm ? 4 : 7,
			(unsigned)values[CELL]);
	if(!em_access_parse(em_span_z(header), &access)
			|| !em_access_position(tables, &access, &position))
		fail_msg("%s", header);
	assert_true(fabs(position.lat - values[LAT]) < 1e-9);
	assert_true(fabs(position.lon - values[LON]) < 1e-9);
}

static void every_opencellid_row_is_found(void **state)
{
	em_data_dir_t *dir = *state;
	FILE *sample =
			fopen(borrow(dir, "opencellid-sample.csv", "cells.csv"), "r");
	char line[256];
	size_t rows = 0;

	assert_non_null(em_data_dir_load(dir));
	assert_string_equal(dir->warnings, "");
	assert_non_null(fgets(line, sizeof(line), sample));
	for(; fgets(line, sizeof(line), sample); rows++)
		check_cell(dir->tables, em_span_z(line));
	fclose(sample);
	assert_int_equal(rows, CELLS);
	assert_int_equal(em_tables_counts(dir->tables).cells, CELLS);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(counties_load_by_feature_id),
			TABLES_TEST(counties_agree_with_geos),
			TABLES_TEST(every_opencellid_row_is_found),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
