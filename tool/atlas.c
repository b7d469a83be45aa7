/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "atlas.h"

#include "progress.h"

#define TREE_NODE_CAPACITY 10

static em_ground_t *read_ring(em_ring_t ring)
{
	GEOSCoordSequence *vertices = GEOSCoordSeq_create((unsigned)ring.count, 2);

	for(unsigned i = 0; i < ring.count; i++)
		GEOSCoordSeq_setXY(
				vertices, i, ring.vertices[i].lon, ring.vertices[i].lat);
	return GEOSGeom_createLinearRing(vertices);
}

static em_ground_t *read_polygon(
		const em_tables_t *tables, size_t area, size_t polygon)
{
	size_t count = em_area_ring_count(tables, area, polygon);
	em_ground_t *outline = read_ring(em_area_ring(tables, area, polygon, 0));
	em_array_t holes = {0};
	em_ground_t *ground;

	for(size_t i = 1; i < count; i++)
		em_ground_collect(
				&holes, read_ring(em_area_ring(tables, area, polygon, i)));
	ground = GEOSGeom_createPolygon(outline, holes.items, (unsigned)count - 1);
	em_array_free(&holes, &em_sure_alloc);
	return ground;
}

static void report_invalid(em_report_t *findings, const em_area_t *area,
		const char *reason, em_point_t where)
{
	json_t *item = em_report_add(findings, EM_WARNING, "invalid-ring");

	if(!item)
		return;
	em_json_put(item, "text",
			em_json_format("%s: %s at %s", em_area_words(area).s, reason,
					em_position_words(where).s));
	em_json_put(item, "service", json_string(area->service->urn));
	em_json_put(item, "areas", json_pack("[o]", em_json_area(area)));
	em_json_put(item, "position", em_json_position(where));
}

/* GEOSMakeValid() keeps what an odd number of rings enclose, as does the
 * module. */
static em_ground_t *mend(
		em_ground_t *polygon, const em_area_t *area, em_report_t *findings)
{
	char *reason = NULL;
	em_ground_t *where = NULL;

	if(GEOSisValidDetail(polygon, 0, &reason, &where) == 1)
		return polygon;
	if(findings)
		report_invalid(findings, area, reason, em_ground_point(where));
	GEOSFree(reason);
	GEOSGeom_destroy(where);
	return em_ground_replace(polygon, GEOSMakeValid(polygon));
}

static int shift(double *x, double *y, void *degrees)
{
	(void)y;
	*x += *(const double *)degrees;
	return 1;
}

static em_ground_t *cut_at_antimeridian(em_ground_t *ground)
{
	em_array_t parts = {0};
	em_ground_t *world;
	double west = 0;
	double east = 0;

	if(GEOSisEmpty(ground) || !GEOSGeom_getXMin(ground, &west)
			|| !GEOSGeom_getXMax(ground, &east)
			|| (west >= -180 && east <= 180))
		return ground;
	world = GEOSGeom_createRectangle(-180, -90, 180, 90);
	for(int turns = -1; turns <= 1; turns++) {
		double degrees = 360.0 * turns;
		em_ground_t *part = GEOSGeom_transformXY(ground, shift, &degrees);

		part = em_ground_replace(part, GEOSIntersection(part, world));
		em_ground_collect_polygons(&parts, part);
		GEOSGeom_destroy(part);
	}
	GEOSGeom_destroy(world);
	return em_ground_replace(ground, em_ground_unite(&parts));
}

static em_ground_t *read_ground(const em_tables_t *tables,
		const em_region_t *region, em_report_t *findings)
{
	em_array_t parts = {0};

	for(size_t i = 0; i < region->area.polygons; i++) {
		em_ground_t *part = mend(read_polygon(tables, region->index, i),
				&region->area, findings);

		em_ground_collect_polygons(&parts, part);
		GEOSGeom_destroy(part);
	}
	return cut_at_antimeridian(em_ground_unite(&parts));
}

em_atlas_t em_atlas_new(const em_dataset_t *data, em_report_t *findings)
{
	em_atlas_t atlas = {.tree = GEOSSTRtree_create(TREE_NODE_CAPACITY),
			.regions = em_allocate(
					&em_sure_alloc, data->counts.areas * sizeof(em_region_t))};

	for(size_t i = 0; i < data->counts.areas; i++) {
		em_region_t *region = &atlas.regions[atlas.count];

		em_progress("checking rings", i, data->counts.areas);
		*region = (em_region_t){
				.area = em_tables_area(data->tables, i), .index = i};
		region->ground = read_ground(data->tables, region, findings);
		if(em_area_in_force(data, &region->area)
				&& !GEOSisEmpty(region->ground)) {
			region->indexed = GEOSPrepare(region->ground);
			GEOSSTRtree_insert(atlas.tree, region->ground, region);
			atlas.count++;
		} else {
			GEOSGeom_destroy(region->ground);
		}
	}
	return atlas;
}

void em_atlas_free(em_atlas_t *atlas)
{
	GEOSSTRtree_destroy(atlas->tree);
	for(size_t i = 0; i < atlas->count; i++) {
		GEOSPreparedGeom_destroy(atlas->regions[i].indexed);
		GEOSGeom_destroy(atlas->regions[i].ground);
	}
	em_free(&em_sure_alloc, atlas->regions);
}

static void on_found(void *region, void *found)
{
	em_append(found, &region, sizeof(region));
}

static int in_table_order(const void *left, const void *right)
{
	const em_region_t *a = *(const em_region_t *const *)left;
	const em_region_t *b = *(const em_region_t *const *)right;

	return (a->index > b->index) - (a->index < b->index);
}

em_nearby_t em_atlas_near(const em_atlas_t *atlas, const em_ground_t *ground)
{
	em_nearby_t nearby = {0};

	GEOSSTRtree_query(atlas->tree, ground, on_found, &nearby.found);
	em_sort(&nearby.found, sizeof(void *), in_table_order);
	return nearby;
}

const em_region_t *em_nearby_next(em_nearby_t *nearby)
{
	if(nearby->next < EM_LENGTH(nearby->found, void *))
		return EM_ITEMS(nearby->found, void *)[nearby->next++];
	em_array_free(&nearby->found, &em_sure_alloc);
	return NULL;
}

bool em_region_serves(const em_region_t *region, const em_service_t *service)
{
	return strcmp(region->area.service->urn, service->urn) == 0;
}

bool em_region_outranks(const em_region_t *a, const em_region_t *b)
{
	if(!em_region_serves(a, b->area.service))
		return em_service_covers(b->area.service, a->area.service);
	if(a->area.size_km2 != b->area.size_km2)
		return a->area.size_km2 < b->area.size_km2;
	return a->index < b->index;
}
