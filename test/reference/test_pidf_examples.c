/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The examples of RFC 4119, 5491 and 6442 against pidf-lo/expected.tsv. */
#include "../../location/pidf.h"
#include "../../sip/header.h"
#include "../unit/support/text_check.h"

#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_FILE 16384
#define PRINTED_DEG 1e-5  /* the table has five decimals or more */
#define COMPUTED_DEG 1e-4 /* it used the ellipsoid, and we use a sphere */

enum
{
	FILE_NAME,
	KIND,
	SHAPE,
	LAT,
	LON,
	ALT,
	CIVIC,
	OTHER,
	COLUMNS
};

static const char *path_of(em_span_t name)
{
	static char path[4096];
	em_buf_t out = em_buf_fixed(path, sizeof(path));
	const char *directory = getenv("REFERENCE_DATA");

	assert_non_null(directory);
	em_buf_printf(&out, "%s/pidf-lo/%.*s", directory, EM_FMT(name));
	return path;
}

static em_span_t load(em_span_t name, char *storage)
{
	FILE *file = fopen(path_of(name), "rb");
	size_t len;

	assert_non_null(file);
	len = fread(storage, 1, MAX_FILE, file);
	assert_int_equal(fclose(file), 0);
	assert_in_range(len, 1, MAX_FILE - 1);
	return em_span(storage, len);
}

static void check_number(double found, em_span_t text, double tolerance)
{
	double expected = 0;

	assert_true(em_span_to_double(text, &expected));
	if(!(fabs(found - expected) <= tolerance))
		fail_msg("%f is not %f", found, expected);
}

static void check_position(const em_shape_t *shape, em_span_t name,
		em_span_t lat, em_span_t lon, double tolerance)
{
	assert_true(em_span_is(name, em_shape_name(shape->kind)));
	check_number(shape->centroid.lat, lat, tolerance);
	check_number(shape->centroid.lon, lon, tolerance);
}

static void check_shape(const em_shape_t *shape, const em_span_t *row)
{
	em_span_t value;

	if(em_param_find(row[OTHER], "centroid", &value)) {
		em_span_t lat = em_span_cut(&value, ' ');

		check_position(shape, row[SHAPE], lat, value, COMPUTED_DEG);
	} else {
		check_position(shape, row[SHAPE], row[LAT], row[LON], PRINTED_DEG);
	}
	assert_int_equal(shape->has_altitude, row[ALT].len > 0);
	if(row[ALT].len)
		check_number(shape->altitude_m, row[ALT], 0);
	if(em_param_find(row[OTHER], "radius", &value)
			|| em_param_find(row[OTHER], "semiMajor", &value))
		check_number(shape->radius_m, value, 0);
}

/* "Circle -34.4 150.8 radius=30" */
static void check_second_shape(const em_shape_t *shape, em_span_t text)
{
	em_span_t name = em_span_cut(&text, ' ');
	em_span_t lat = em_span_cut(&text, ' ');
	em_span_t lon = em_span_cut(&text, ' ');

	check_position(shape, name, lat, lon, PRINTED_DEG);
	assert_true(em_span_take(&text, "radius="));
	check_number(shape->radius_m, text, 0);
}

static void check_address(const em_civic_t *civic, em_span_t text)
{
	em_civic_t expected;

	assert_int_equal(em_civic_from_text(text, &expected), text.len > 0);
	for(int i = 0; i < EM_CIVIC_FIELDS; i++)
		if(!em_span_equal(em_civic_get(civic, (em_civic_field_t)i),
				   em_civic_get(&expected, (em_civic_field_t)i)))
			fail_msg("%s differs", em_civic_name((em_civic_field_t)i));
}

static void check_example(const em_span_t *row)
{
	static char storage[MAX_FILE];
	em_span_t second = row[OTHER];
	bool has_second =
			em_span_take(&second, "second location (person, lower priority): ");
	bool is_civic = em_span_is(row[SHAPE], "civic");
	em_location_t location;
	em_error_t error;

	print_message("%.*s\n", EM_FMT(row[FILE_NAME]));
	assert_int_equal(
			em_pidf_parse(load(row[FILE_NAME], storage), &location, &error), 0);
	assert_string_equal(error.text, "");
	assert_int_equal(location.civic_outranks_shape, is_civic && has_second);
	check_address(
			&location.civic, has_second && !is_civic ? second : row[CIVIC]);
	if(!is_civic)
		check_shape(&location.shape, row);
	else if(has_second)
		check_second_shape(&location.shape, second);
	else
		assert_int_equal(location.shape.kind, EM_SHAPE_NONE);
}

static void every_example_gives_its_values(void **state)
{
	static char storage[MAX_FILE];
	em_span_t table = load(EM_SPAN("expected.tsv"), storage);
	size_t rows = 0;
	size_t file_count;
	glob_t files;

	(void)state;
	for(em_span_cut(&table, '\n'); table.len; rows++) {
		em_span_t line = em_span_cut(&table, '\n');
		em_span_t row[COLUMNS];

		for(size_t i = 0; i < COLUMNS; i++)
			row[i] = em_span_cut(&line, '\t');
		check_example(row);
	}
	assert_int_equal(glob(path_of(EM_SPAN("*.xml")), 0, NULL, &files), 0);
	file_count = files.gl_pathc;
	globfree(&files);
	assert_int_equal(rows, file_count);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(every_example_gives_its_values)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
