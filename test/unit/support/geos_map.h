/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A GeoJSON map as GEOS reads and searches it: the oracle for the index, and
 * its rival in the benchmark. */
#ifndef EM_TEST_GEOS_MAP_H
#define EM_TEST_GEOS_MAP_H

#include "../../../tables/inspect.h"
#include "dice.h"

#include <geos_c.h>

typedef struct
{
	GEOSGeometry *features;
	const GEOSPreparedGeometry **prepared;
	size_t count;
	GEOSSTRtree *tree;
} em_geos_map_t;

/* Aborts if GEOS cannot read the FeatureCollection. */
em_geos_map_t em_geos_map_open(const char *directory, const char *name);
void em_geos_map_close(em_geos_map_t *map);

/* The first features that cover the point, borders included; their count. */
size_t em_geos_map_find(const em_geos_map_t *map, const GEOSGeometry *point,
		size_t *features, size_t max_features);
/* Somewhere in the bounding box of a random feature. */
em_point_t em_geos_map_sample(const em_geos_map_t *map, em_dice_t *dice);

typedef struct
{
	size_t points, covered, shared, wrong;
} em_comparison_t;

/* Holds tables with one area for each feature against GEOS: at each vertex,
 * along each edge, one ulp beside those, and at random points. */
em_comparison_t em_geos_map_compare(const em_geos_map_t *map,
		const em_tables_t *tables, size_t random_points, em_dice_t *dice);

#endif
