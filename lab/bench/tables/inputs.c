/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "inputs.h"

#include "../../../test/unit/support/dice.h"

#include <inttypes.h>

#define AREAS 3221
#define COLUMNS 80
#define STEPS_PER_SIDE 8
#define STEP_DEGREES 0.07
#define COPIES_PER_ROW 4
#define CELLS_PER_AREA 256

/* A lattice point, moved aside in the same way for every area that has it. */
static json_t *lattice_vertex(unsigned x, unsigned y)
{
	em_dice_t dice = em_dice(x << 16 | y);
	double lon = -120 + (x + em_dice_between(&dice, -0.3, 0.3)) * STEP_DEGREES;
	double lat = 26 + (y + em_dice_between(&dice, -0.3, 0.3)) * STEP_DEGREES;

	return json_pack("[ff]", lon, lat);
}

static json_t *made_up_feature(unsigned index)
{
	static const int sides[][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
	unsigned x = index % COLUMNS * STEPS_PER_SIDE;
	unsigned y = index / COLUMNS * STEPS_PER_SIDE;
	json_t *ring = json_pack("[o]", lattice_vertex(x, y));

	for(size_t step = 0; step < EM_COUNT(sides) * STEPS_PER_SIDE; step++) {
		x += (unsigned)sides[step / STEPS_PER_SIDE][0];
		y += (unsigned)sides[step / STEPS_PER_SIDE][1];
		json_array_append_new(ring, lattice_vertex(x, y));
	}
	return json_pack(
			"{s{sss[o]}}", "geometry", "type", "Polygon", "coordinates", ring);
}

json_t *read_boundaries(const char *path)
{
	json_t *features;
	json_t *collection;

	if(!path) {
		features = json_array();
		for(unsigned i = 0; i < AREAS; i++)
			json_array_append_new(features, made_up_feature(i));
		return features;
	}
	collection = json_load_file(path, 0, NULL);
	features = json_incref(json_object_get(collection, "features"));
	json_decref(collection);
	return features;
}

static void write_position(
		FILE *out, const json_t *position, size_t copy, size_t copies)
{
	double lon = json_number_value(json_array_get(position, 0));
	double lat = json_number_value(json_array_get(position, 1));
	size_t column = copy % COPIES_PER_ROW;
	size_t row = copy / COPIES_PER_ROW;

	if(copies > 1) {
		lon = (lon + 180 + 360 * (double)column) / COPIES_PER_ROW - 180;
		lat = (lat + 90 + 180 * (double)row) / COPIES_PER_ROW - 90;
	}
	fprintf(out, "[%.6f,%.6f]", lon, lat);
}

static void write_coordinates(
		FILE *out, const json_t *list, size_t copy, size_t copies)
{
	if(json_is_number(json_array_get(list, 0))) {
		write_position(out, list, copy, copies);
		return;
	}
	fputc('[', out);
	for(size_t i = 0; i < json_array_size(list); i++) {
		fputs(i ? "," : "", out);
		write_coordinates(out, json_array_get(list, i), copy, copies);
	}
	fputc(']', out);
}

void write_map(const em_data_dir_t *dir, const json_t *features, size_t copies,
		const char *psap_host)
{
	FILE *out = em_data_dir_create(dir, MAP_FILE);
	size_t count = json_array_size(features);
	size_t written = 0;

	fputs("{\"type\":\"FeatureCollection\",\"features\":[", out);
	for(size_t i = 0; i < count * copies; i++) {
		json_t *geometry = json_object_get(
				json_array_get(features, i % count), "geometry");
		const char *type = json_string_value(json_object_get(geometry, "type"));

		if(!type || !strstr(type, "Polygon"))
			continue;
		fprintf(out,
				"%s\n{\"type\":\"Feature\",\"properties\":{\"ServiceURI\":"
				"\"sip:%zu@%s\"},\"geometry\":{\"type\":\"%s\","
				"\"coordinates\":",
				written ? "," : "", written, psap_host, type);
		write_coordinates(out, json_object_get(geometry, "coordinates"),
				i / count, copies);
		fputs("}}", out);
		written++;
	}
	fputs("]}\n", out);
	fclose(out);
}

/* LTE and NR, which take the most memory: they can be found without an area. */
em_access_t nth_cell(size_t n)
{
	return (em_access_t){.kind = n % 3 ? EM_ACCESS_LTE : EM_ACCESS_NR,
			.cell = {.mcc = 310,
					.mnc = (uint16_t)(410 + n % 4),
					.mnc_digits = 3,
					.area = (uint32_t)(n / CELLS_PER_AREA),
					.id = 1000000 + n * 37}};
}

void write_cells(const em_data_dir_t *dir, size_t count,
		const em_point_t *points, size_t point_count)
{
	FILE *out = em_data_dir_create(dir, "cells.csv");
	em_dice_t dice = em_dice(1);

	fputs("radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,"
		  "created,updated,averageSignal\n",
			out);
	for(size_t i = 0; i < count; i++) {
		em_access_t access = nth_cell(i);
		em_point_t point = points[em_dice_below(&dice, point_count)];

		fprintf(out,
				"%s,%d,%d,%" PRIu32 ",%" PRIu64
				",0,%.6f,%.6f,1000,12,1,1459692344,1700000000,0\n",
				access.kind == EM_ACCESS_LTE ? "LTE" : "NR", access.cell.mcc,
				access.cell.mnc, access.cell.area, access.cell.id, point.lon,
				point.lat);
	}
	fclose(out);
}
