/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ground.h"

#include "../location/geodesy.h"

#include <math.h>

#define EARTH_RADIUS_KM 6371.0

static void on_error(const char *format, ...)
{
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	em_die(EM_EXIT_TROUBLE, "GEOS: %s", text);
}

void em_ground_init(void)
{
	initGEOS(NULL, on_error);
}

em_ground_t *em_ground_replace(em_ground_t *old, em_ground_t *new)
{
	GEOSGeom_destroy(old);
	return new;
}

void em_ground_collect(em_array_t *grounds, em_ground_t *ground)
{
	em_append(grounds, &ground, sizeof(em_ground_t *));
}

void em_ground_collect_polygons(em_array_t *grounds, const em_ground_t *ground)
{
	int type = GEOSGeomTypeId(ground);

	if(type == GEOS_POLYGON && !GEOSisEmpty(ground))
		em_ground_collect(grounds, GEOSGeom_clone(ground));
	if(type == GEOS_MULTIPOLYGON || type == GEOS_GEOMETRYCOLLECTION)
		for(int i = 0; i < GEOSGetNumGeometries(ground); i++)
			em_ground_collect_polygons(grounds, GEOSGetGeometryN(ground, i));
}

em_ground_t *em_ground_join(em_array_t *grounds)
{
	em_ground_t *all = GEOSGeom_createCollection(GEOS_MULTIPOLYGON,
			grounds->items, (unsigned)EM_LENGTH(*grounds, em_ground_t *));

	em_array_free(grounds, &em_sure_alloc);
	return all;
}

em_ground_t *em_ground_unite(em_array_t *grounds)
{
	em_ground_t *all = em_ground_join(grounds);

	if(GEOSGetNumGeometries(all) < 2)
		return all;
	return em_ground_replace(all, GEOSUnaryUnion(all));
}

bool em_ground_overlaps(const em_ground_t *a, const em_ground_t *b)
{
	return GEOSRelatePattern(a, b, "2********") == 1;
}

static em_point_t vertex(const em_ground_t *line, int index)
{
	em_point_t point;

	GEOSCoordSeq_getXY(GEOSGeom_getCoordSeq(line), (unsigned)index, &point.lon,
			&point.lat);
	return point;
}

em_point_t em_ground_point(const em_ground_t *point)
{
	return vertex(point, 0);
}

/* Ring 0 is the outline. */
static const em_ground_t *ring_of(const em_ground_t *polygon, int index)
{
	return index ? GEOSGetInteriorRingN(polygon, index - 1)
				 : GEOSGetExteriorRing(polygon);
}

/* Lambert's cylindrical equal-area projection, in kilometres. */
static int project(double *x, double *y, void *unused)
{
	(void)unused;
	*x = EARTH_RADIUS_KM * *x * EM_RADIANS_PER_DEGREE;
	*y = EARTH_RADIUS_KM * sin(*y * EM_RADIANS_PER_DEGREE);
	return 1;
}

/* The projection bends long edges, which would falsify a thin strip. */
double em_ground_km2(const em_ground_t *ground)
{
	const double longest_edge_deg = 0.05;
	em_ground_t *flat = GEOSDensify(ground, longest_edge_deg);
	double km2 = 0;

	flat = em_ground_replace(flat, GEOSGeom_transformXY(flat, project, NULL));
	GEOSArea(flat, &km2);
	GEOSGeom_destroy(flat);
	return km2;
}

double em_ground_outline_m(const em_ground_t *polygon)
{
	const em_ground_t *ring = ring_of(polygon, 0);
	double metres = 0;

	for(int i = 1; i < GEOSGeomGetNumPoints(ring); i++)
		metres += em_great_circle_m(vertex(ring, i - 1), vertex(ring, i));
	return metres;
}

static int stretch(double *x, double *y, void *factor)
{
	(void)y;
	*x *= *(const double *)factor;
	return 1;
}

/* A point that is half the tolerance away from every edge, if there is one. */
static bool find_inside(
		const em_ground_t *polygon, double tolerance_m, em_point_t *inside)
{
	double squeeze = fmax(
			cos(vertex(ring_of(polygon, 0), 0).lat * EM_RADIANS_PER_DEGREE),
			0.01);
	em_ground_t *core = GEOSGeom_transformXY(polygon, stretch, &squeeze);
	bool found;

	if(tolerance_m > 0)
		core = em_ground_replace(core,
				GEOSBuffer(core, -tolerance_m / 2 / EM_METRES_PER_DEGREE, 1));
	core = em_ground_replace(core, GEOSPointOnSurface(core));
	found = !GEOSisEmpty(core);
	if(found) {
		*inside = em_ground_point(core);
		inside->lon /= squeeze;
	}
	GEOSGeom_destroy(core);
	return found;
}

static int larger_first(const void *left, const void *right)
{
	const em_patch_t *a = left;
	const em_patch_t *b = right;

	return (a->km2 < b->km2) - (a->km2 > b->km2);
}

em_array_t em_patches(
		em_ground_t *ground, double tolerance_m, size_t *hairlines)
{
	em_array_t polygons = {0};
	em_array_t patches = {0};

	em_ground_collect_polygons(&polygons, ground);
	for(size_t i = 0; i < EM_LENGTH(polygons, em_ground_t *); i++) {
		em_patch_t patch = {.ground = EM_ITEMS(polygons, em_ground_t *)[i]};

		if(find_inside(patch.ground, tolerance_m, &patch.inside)) {
			patch.km2 = em_ground_km2(patch.ground);
			em_append(&patches, &patch, sizeof(patch));
		} else {
			++*hairlines;
			GEOSGeom_destroy(patch.ground);
		}
	}
	em_sort(&patches, sizeof(em_patch_t), larger_first);
	em_array_free(&polygons, &em_sure_alloc);
	GEOSGeom_destroy(ground);
	return patches;
}

void em_patches_free(em_array_t *patches)
{
	for(size_t i = 0; i < EM_LENGTH(*patches, em_patch_t); i++)
		GEOSGeom_destroy(EM_ITEMS(*patches, em_patch_t)[i].ground);
	em_array_free(patches, &em_sure_alloc);
}

double em_patches_km2(em_array_t patches)
{
	double km2 = 0;

	for(size_t i = 0; i < EM_LENGTH(patches, em_patch_t); i++)
		km2 += EM_ITEMS(patches, em_patch_t)[i].km2;
	return km2;
}

static json_t *ring_json(const em_ground_t *ring)
{
	json_t *positions = json_array();

	for(int i = 0; i < GEOSGeomGetNumPoints(ring); i++) {
		em_point_t point = vertex(ring, i);

		json_array_append_new(
				positions, json_pack("[ff]", point.lon, point.lat));
	}
	return positions;
}

json_t *em_patches_json(const em_patch_t *patches, size_t count)
{
	json_t *polygons = json_array();

	for(size_t i = 0; i < count; i++) {
		const em_ground_t *polygon = patches[i].ground;
		json_t *rings = json_array();

		for(int r = 0; r <= GEOSGetNumInteriorRings(polygon); r++)
			json_array_append_new(rings, ring_json(ring_of(polygon, r)));
		json_array_append_new(polygons, rings);
	}
	return polygons;
}

void em_patches_locate(json_t *finding, const em_service_t *service,
		const em_patch_t *patches, size_t count, bool with_outline)
{
	double km2 = 0;

	for(size_t i = 0; i < count; i++)
		km2 += patches[i].km2;
	em_json_put(finding, "service", json_string(service->urn));
	em_json_put(finding, "size_km2", json_real(km2));
	em_json_put(finding, "position", em_json_position(patches[0].inside));
	if(with_outline)
		em_json_put(finding, "outline", em_patches_json(patches, count));
}
