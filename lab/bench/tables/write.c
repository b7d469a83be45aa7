/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Fills a data directory for the call benchmark, and prints places to call
 * from: latitude, longitude, and the one area that GEOS finds there. */
#include "../../../test/unit/support/geos_map.h"
#include "inputs.h"

#include <math.h>

#define PLACES ((size_t)1 << 16)
#define MOST_TRIES (100 * PLACES)
#define MICRODEGREES 1e6

static em_point_t places[PLACES];

static bool print_places(const em_geos_map_t *map)
{
	em_dice_t dice = em_dice(3);
	size_t count = 0;

	for(size_t i = 0; i < MOST_TRIES && count < PLACES; i++) {
		em_point_t point = em_geos_map_sample(map, &dice);
		GEOSGeometry *probe;
		size_t areas[2];

		point.lat = round(point.lat * MICRODEGREES) / MICRODEGREES;
		point.lon = round(point.lon * MICRODEGREES) / MICRODEGREES;
		probe = GEOSGeom_createPointFromXY(point.lon, point.lat);
		if(em_geos_map_find(map, probe, areas, EM_COUNT(areas)) == 1) {
			printf("%.6f %.6f %zu\n", point.lat, point.lon, areas[0]);
			places[count++] = point;
		}
		GEOSGeom_destroy(probe);
	}
	return count == PLACES;
}

static int fail(const char *message)
{
	fprintf(stderr, "%s\n", message);
	return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	em_data_dir_t dir = {0};
	em_geos_map_t map;
	json_t *features;

	if(argc < 4)
		return fail("Usage: write DIRECTORY PSAP_HOST CELLS [BOUNDARIES]");
	snprintf(dir.path, sizeof(dir.path), "%s", argv[1]);
	features = read_boundaries(argv[4]);
	if(!json_array_size(features))
		return fail("BOUNDARIES is not a GeoJSON FeatureCollection");
	write_map(&dir, features, 1, argv[2]);
	map = em_geos_map_open(dir.path, MAP_FILE);
	if(!map.count || !print_places(&map))
		return fail("BOUNDARIES has too few places in just one area");
	write_cells(&dir, strtoul(argv[3], NULL, 10), places, PLACES);
	return EXIT_SUCCESS;
}
