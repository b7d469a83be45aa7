/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Ground as GEOS geometry: x is the longitude, y the latitude. A failure in
 * GEOS ends the program, so callers check no result. */
#ifndef EM_TOOL_GROUND_H
#define EM_TOOL_GROUND_H

#include "output.h"

#include <geos_c.h>

#define EM_METRES_PER_DEGREE 111195.0

typedef GEOSGeometry em_ground_t;

void em_ground_init(void);

/* Destroys the old ground and returns the new. */
em_ground_t *em_ground_replace(em_ground_t *old, em_ground_t *new);
/* These take over an array of pointers to polygons, and empty it. Joining is
 * for those that share no more than corners. */
em_ground_t *em_ground_join(em_array_t *grounds);
em_ground_t *em_ground_unite(em_array_t *grounds);
void em_ground_collect(em_array_t *grounds, em_ground_t *ground);
/* Collects a copy of each polygon, and none of the lines and points. */
void em_ground_collect_polygons(em_array_t *grounds, const em_ground_t *ground);
/* Whether the two have more than a border in common. */
bool em_ground_overlaps(const em_ground_t *a, const em_ground_t *b);

double em_ground_km2(const em_ground_t *ground);
double em_ground_outline_m(const em_ground_t *polygon);
em_point_t em_ground_point(const em_ground_t *point);

/* One polygon, measured. */
typedef struct
{
	em_ground_t *ground;
	double km2;
	em_point_t inside;
} em_patch_t;

/* Takes the ground over, and returns its polygons as an array of em_patch_t,
 * the largest first. Those that are nowhere as wide as the tolerance are left
 * out, and added to *hairlines. */
em_array_t em_patches(
		em_ground_t *ground, double tolerance_m, size_t *hairlines);
void em_patches_free(em_array_t *patches);
double em_patches_km2(em_array_t patches);
/* The coordinates of a GeoJSON MultiPolygon. */
json_t *em_patches_json(const em_patch_t *patches, size_t count);
/* Adds the service, the patches' size and a position in them to a finding. */
void em_patches_locate(json_t *finding, const em_service_t *service,
		const em_patch_t *patches, size_t count, bool with_outline);

#endif
