/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "geos_map.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>

#define TREE_NODE_CAPACITY 10 /* GEOS's default */
#define MAX_OVERLAPS 256
#define MAX_REPORTS 5

static GEOSGeometry *read_features(const char *directory, const char *name)
{
	GEOSGeoJSONReader *reader = GEOSGeoJSONReader_create();
	GEOSGeometry *features = NULL;
	char path[PATH_MAX];
	char *text = NULL;
	size_t size = 0;
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	file = fopen(path, "r");
	if(file && getdelim(&text, &size, '\0', file) > 0)
		features = GEOSGeoJSONReader_readGeometry(reader, text);
	if(!features) {
		fprintf(stderr, "GEOS cannot read %s\n", path);
		abort();
	}
	fclose(file);
	free(text);
	GEOSGeoJSONReader_destroy(reader);
	return features;
}

em_geos_map_t em_geos_map_open(const char *directory, const char *name)
{
	em_geos_map_t map;

	initGEOS(NULL, NULL);
	map.features = read_features(directory, name);
	map.count = (size_t)GEOSGetNumGeometries(map.features);
	map.prepared = calloc(map.count, sizeof(void *));
	map.tree = GEOSSTRtree_create(TREE_NODE_CAPACITY);
	for(size_t i = 0; i < map.count; i++) {
		const GEOSGeometry *feature = GEOSGetGeometryN(map.features, (int)i);

		map.prepared[i] = GEOSPrepare(feature);
		GEOSSTRtree_insert(map.tree, feature, &map.prepared[i]);
	}
	return map;
}

void em_geos_map_close(em_geos_map_t *map)
{
	GEOSSTRtree_destroy(map->tree);
	for(size_t i = 0; i < map->count; i++)
		GEOSPreparedGeom_destroy(map->prepared[i]);
	free(map->prepared);
	GEOSGeom_destroy(map->features);
	finishGEOS();
}

typedef struct
{
	const em_geos_map_t *map;
	const GEOSGeometry *point;
	size_t *features;
	size_t count, max;
} query_t;

static void test_candidate(void *item, void *context)
{
	const GEOSPreparedGeometry **prepared = item;
	query_t *query = context;

	if(query->count < query->max
			&& GEOSPreparedIntersects(*prepared, query->point) == 1)
		query->features[query->count++] =
				(size_t)(prepared - query->map->prepared);
}

size_t em_geos_map_find(const em_geos_map_t *map, const GEOSGeometry *point,
		size_t *features, size_t max_features)
{
	query_t query = {map, point, features, 0, max_features};

	GEOSSTRtree_query(map->tree, point, test_candidate, &query);
	return query.count;
}

em_point_t em_geos_map_sample(const em_geos_map_t *map, em_dice_t *dice)
{
	const GEOSGeometry *feature = GEOSGetGeometryN(
			map->features, (int)em_dice_below(dice, map->count));
	em_point_t least;
	em_point_t most;

	GEOSGeom_getExtent(feature, &least.lon, &least.lat, &most.lon, &most.lat);
	least.lon = em_dice_between(dice, least.lon, most.lon);
	least.lat = em_dice_between(dice, least.lat, most.lat);
	return least;
}

typedef struct
{
	const em_geos_map_t *map;
	const em_tables_t *tables;
	em_comparison_t result;
} comparing_t;

static size_t smallest(
		const em_tables_t *tables, const size_t *areas, size_t count)
{
	size_t best = SIZE_MAX;
	double best_size = INFINITY;

	for(size_t i = 0; i < count; i++) {
		double size = em_tables_area(tables, areas[i]).size_km2;

		if(size < best_size || (size == best_size && areas[i] < best)) {
			best = areas[i];
			best_size = size;
		}
	}
	return best;
}

static void compare_at(comparing_t *comparing, em_point_t point)
{
	static const em_service_t sos = {EM_SOS};
	GEOSGeometry *probe = GEOSGeom_createPointFromXY(point.lon, point.lat);
	size_t covering[MAX_OVERLAPS];
	size_t count =
			em_geos_map_find(comparing->map, probe, covering, MAX_OVERLAPS);
	size_t expected = smallest(comparing->tables, covering, count);
	size_t found;

	GEOSGeom_destroy(probe);
	if(!em_area_at(comparing->tables, point, &sos, 0, &found))
		found = SIZE_MAX;
	comparing->result.points++;
	comparing->result.covered += count > 0;
	comparing->result.shared += count > 1;
	if(found != expected && comparing->result.wrong++ < MAX_REPORTS)
		fprintf(stderr, "lon %.17g lat %.17g: area %zd, but GEOS has %zd\n",
				point.lon, point.lat, (ssize_t)found, (ssize_t)expected);
}

/* Not into the denormal numbers, where GEOS's arithmetic underflows. */
static double nudge(double degrees, double sign)
{
	return degrees == 0 ? sign * DBL_EPSILON
						: nextafter(degrees, sign * INFINITY);
}

static void compare_around(
		comparing_t *comparing, em_point_t point, em_dice_t *dice)
{
	double sign = em_dice_below(dice, 2) ? 1 : -1;

	compare_at(comparing, point);
	compare_at(comparing, (em_point_t){point.lat, nudge(point.lon, sign)});
	compare_at(comparing, (em_point_t){nudge(point.lat, sign), point.lon});
}

static void compare_along(
		comparing_t *comparing, em_ring_t ring, em_dice_t *dice)
{
	for(size_t i = 0; i + 1 < ring.count; i++) {
		em_point_t a = ring.vertices[i];
		em_point_t b = ring.vertices[i + 1];
		double part = (double)(1 + em_dice_below(dice, 7)) / 8;

		compare_around(comparing, a, dice);
		compare_around(comparing,
				(em_point_t){a.lat + (b.lat - a.lat) * part,
						a.lon + (b.lon - a.lon) * part},
				dice);
		/* The ray from here passes through a vertex. */
		compare_at(comparing,
				(em_point_t){a.lat, a.lon - fabs(b.lat - a.lat) * part});
	}
}

em_comparison_t em_geos_map_compare(const em_geos_map_t *map,
		const em_tables_t *tables, size_t random_points, em_dice_t *dice)
{
	comparing_t comparing = {.map = map, .tables = tables};

	for(size_t area = 0; area < map->count; area++)
		for(size_t p = 0; p < em_tables_area(tables, area).polygons; p++)
			for(size_t r = 0; r < em_area_ring_count(tables, area, p); r++)
				compare_along(
						&comparing, em_area_ring(tables, area, p, r), dice);
	while(random_points--)
		compare_at(&comparing, em_geos_map_sample(map, dice));
	return comparing.result;
}
