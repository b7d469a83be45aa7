/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Ground between the areas of one service: holes that they enclose, and
 * slivers that are open to the outside. */
#include "../location/geodesy.h"
#include "progress.h"
#include "survey.h"

#include <math.h>

#define SLIVERS_PER_AREA_WIDTH 20
#define MIN_SLIVER_ELONGATION 8
#define SHORE_SAMPLES 64
#define ON_THE_BORDER_DEG 1e-8
#define MAX_NAMED_NEIGHBOURS 4

typedef struct
{
	em_survey_t *survey;
	const em_service_t *service;
	double max_sliver_m;
} search_t;

static int ascending(const void *left, const void *right)
{
	double a = *(const double *)left;
	double b = *(const double *)right;

	return (a > b) - (a < b);
}

static double median_width_m(const search_t *search)
{
	const em_atlas_t *atlas = &search->survey->atlas;
	em_array_t sizes = {0};
	double km2 = 0;

	for(size_t i = 0; i < atlas->count; i++)
		if(em_region_serves(&atlas->regions[i], search->service))
			em_append(&sizes, &atlas->regions[i].area.size_km2, sizeof(km2));
	em_sort(&sizes, sizeof(km2), ascending);
	if(sizes.items)
		km2 = EM_ITEMS(sizes, double)[EM_LENGTH(sizes, double) / 2];
	em_array_free(&sizes, &em_sure_alloc);
	return 1000 * sqrt(fmax(km2, 0));
}

static em_ground_t *covered_ground(const search_t *search)
{
	const em_atlas_t *atlas = &search->survey->atlas;
	em_array_t parts = {0};

	for(size_t i = 0; i < atlas->count; i++)
		if(em_region_serves(&atlas->regions[i], search->service))
			em_ground_collect_polygons(&parts, atlas->regions[i].ground);
	return em_ground_unite(&parts);
}

static void collect_inner_rings(em_array_t *filled, const em_ground_t *polygon)
{
	for(int i = 0; i < GEOSGetNumInteriorRings(polygon); i++)
		em_ground_collect(filled,
				GEOSGeom_createPolygon(
						GEOSGeom_clone(GEOSGetInteriorRingN(polygon, i)), NULL,
						0));
}

/* What no area covers falls into the holes and the sea; the land is all but
 * the sea. The inner rings of the covered ground would not do for holes: they
 * miss one between areas that meet only at corners, and count islands in. */
static void find_holes_and_land(
		const search_t *search, em_array_t *holes, em_array_t *land)
{
	em_ground_t *frame = GEOSGeom_createRectangle(-181, -91, 181, 91);
	em_ground_t *open = covered_ground(search);

	open = em_ground_replace(open, GEOSDifference(frame, open));
	for(int i = 0; i < GEOSGetNumGeometries(open); i++) {
		const em_ground_t *part = GEOSGetGeometryN(open, i);
		double west = 0;

		if(GEOSGeom_getXMin(part, &west) && west >= -180)
			em_ground_collect_polygons(holes, part);
		else
			collect_inner_rings(land, part);
	}
	GEOSGeom_destroy(frame);
	GEOSGeom_destroy(open);
}

static em_ground_t *grow(const em_ground_t *ground, double degrees)
{
	return GEOSBufferWithStyle(
			ground, degrees, 1, GEOSBUF_CAP_FLAT, GEOSBUF_JOIN_MITRE, 2);
}

/* Growing the ground and shrinking it again fills what is narrow. It shrinks
 * a little further, since GEOS simplifies the outline on the way. */
static em_ground_t *inlets_of(const em_ground_t *land, double width_m)
{
	double south = 0;
	double north = 0;
	double reach;
	em_ground_t *closed;

	GEOSGeom_getYMin(land, &south);
	GEOSGeom_getYMax(land, &north);
	reach = width_m / 2 / EM_METRES_PER_DEGREE
			/ fmax(cos(fmax(-south, north) * EM_RADIANS_PER_DEGREE), 0.25);
	closed = grow(land, reach);
	closed = em_ground_replace(closed, grow(closed, -1.05 * reach));
	return em_ground_replace(closed, GEOSDifference(closed, land));
}

static bool borders_on(const search_t *search, const em_region_t *region,
		const em_ground_t *ground)
{
	return em_region_serves(region, search->service)
		   && GEOSPreparedDistanceWithin(
					  region->indexed, ground, ON_THE_BORDER_DEG)
					  == 1;
}

static size_t count_shore(const search_t *search, const em_region_t *region,
		const em_ground_t *outline)
{
	size_t count = 0;

	for(int i = 0; i < SHORE_SAMPLES; i++) {
		em_ground_t *sample =
				GEOSInterpolateNormalized(outline, (i + 0.5) / SHORE_SAMPLES);

		count += borders_on(search, region, sample);
		GEOSGeom_destroy(sample);
	}
	return count;
}

/* Long and thin, and not a fjord, whose shores are of one area. */
static bool is_sliver(const search_t *search, const em_patch_t *patch)
{
	double length_m = em_ground_outline_m(patch->ground) / 2;
	double width_m = patch->km2 * 1e6 / length_m;
	size_t longest_shore = 0;
	size_t shores = 0;
	em_nearby_t nearby;

	if(width_m > search->max_sliver_m
			|| length_m < MIN_SLIVER_ELONGATION * width_m)
		return false;
	nearby = em_atlas_near(&search->survey->atlas, patch->ground);
	for(const em_region_t *region; (region = em_nearby_next(&nearby));) {
		size_t shore =
				count_shore(search, region, GEOSGetExteriorRing(patch->ground));

		shores += shore;
		longest_shore = shore > longest_shore ? shore : longest_shore;
	}
	return shores >= SHORE_SAMPLES * 3 / 4
		   && shores - longest_shore >= SHORE_SAMPLES / 4;
}

static json_t *neighbours_of(
		const search_t *search, const em_patch_t *patch, em_buf_t *names)
{
	em_nearby_t nearby = em_atlas_near(&search->survey->atlas, patch->ground);
	json_t *areas = json_array();

	for(const em_region_t *region; (region = em_nearby_next(&nearby));) {
		size_t count = json_array_size(areas);

		if(!borders_on(search, region, patch->ground))
			continue;
		if(count < MAX_NAMED_NEIGHBOURS)
			em_buf_printf(names, "%s%.*s", count ? ", " : "",
					EM_FMT(region->area.psap->id));
		else if(count == MAX_NAMED_NEIGHBOURS)
			em_buf_add_z(names, " and others");
		json_array_append_new(areas, em_json_area(&region->area));
	}
	return areas;
}

static void report(
		const search_t *search, const em_patch_t *patch, const char *shape)
{
	em_survey_t *survey = search->survey;
	json_t *item = em_report_add(&survey->findings, EM_WARNING, "gap");
	em_buf_t names = em_buf_growing(&em_sure_alloc);
	const em_whereabouts_t caller = {.location.shape = {.kind = EM_SHAPE_POINT,
											 .centroid = patch->inside},
			.consent = EM_CONSENT_YES};
	const em_psap_t *psap;

	if(!item)
		return;
	psap = em_dataset_decide(&survey->data, &caller, search->service);
	em_json_put(item, "shape", json_string(shape));
	em_json_put(item, "areas", neighbours_of(search, patch, &names));
	em_json_put(item, "text",
			em_json_format("%s at %s (%s): a %s beside %.*s; that position "
						   "goes to %s",
					em_size_words(patch->km2).s,
					em_position_words(patch->inside).s, search->service->urn,
					shape, EM_FMT(em_buf_span(&names)), em_psap_words(psap).s));
	em_patches_locate(item, search->service, patch, 1, survey->with_outlines);
	em_buf_free(&names);
}

static void report_holes(const search_t *search, em_ground_t *holes)
{
	em_survey_t *survey = search->survey;
	em_array_t patches =
			em_patches(holes, survey->options->tolerance_m, &survey->hairlines);

	for(size_t i = 0; i < EM_LENGTH(patches, em_patch_t); i++) {
		em_progress("describing holes", i, EM_LENGTH(patches, em_patch_t));
		report(search, &EM_ITEMS(patches, em_patch_t)[i], "hole");
	}
	em_patches_free(&patches);
}

static void report_slivers(const search_t *search, const em_ground_t *land)
{
	size_t crumbs = 0; /* of the outline, mostly: no gaps */
	em_array_t patches = em_patches(inlets_of(land, search->max_sliver_m),
			search->survey->options->tolerance_m, &crumbs);
	size_t count = EM_LENGTH(patches, em_patch_t);

	for(size_t i = 0; i < count; i++) {
		em_progress("measuring slivers", i, count);
		if(is_sliver(search, &EM_ITEMS(patches, em_patch_t)[i]))
			report(search, &EM_ITEMS(patches, em_patch_t)[i], "sliver");
	}
	em_patches_free(&patches);
}

void em_find_gaps(em_survey_t *survey, const em_service_t *service)
{
	search_t search = {survey, service, survey->options->max_sliver_m};
	em_array_t holes = {0};
	em_array_t islands = {0};
	em_ground_t *land;

	em_progress(em_words("looking for gaps in %s", service->urn).s, 0, 0);
	if(search.max_sliver_m < 0)
		search.max_sliver_m = median_width_m(&search) / SLIVERS_PER_AREA_WIDTH;
	find_holes_and_land(&search, &holes, &islands);
	report_holes(&search, em_ground_join(&holes));
	land = em_ground_join(&islands);
	if(search.max_sliver_m > 0 && !GEOSisEmpty(land))
		report_slivers(&search, land);
	GEOSGeom_destroy(land);
}
