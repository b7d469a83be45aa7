/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The ground that changes hands. For each service, both maps are cut into the
 * territories in which one area answers, and those are laid over each other. */
#include "atlas.h"
#include "diff.h"
#include "progress.h"

typedef struct
{
	em_atlas_t atlas;
	em_ground_t **territories; /* by region; NULL until it is needed */
} side_t;

/* All that goes from one PSAP to another. */
typedef struct
{
	em_move_t move;
	double km2;
	double largest_km2;
	em_point_t inside; /* the largest patch */
} transfer_t;

typedef struct
{
	em_diff_t *diff;
	const em_service_t *service;
	side_t old, new;
	em_array_t transfers;
	json_t *places; /* of the transfers in their array, by move */
} overlay_t;

static bool answers(const overlay_t *overlay, const em_region_t *region)
{
	return em_service_covers(region->area.service, overlay->service);
}

static const em_ground_t *territory(
		const overlay_t *overlay, const side_t *side, const em_region_t *region)
{
	em_ground_t **known = &side->territories[region - side->atlas.regions];
	em_nearby_t nearby;

	if(*known)
		return *known;
	*known = GEOSGeom_clone(region->ground);
	nearby = em_atlas_near(&side->atlas, region->ground);
	for(const em_region_t *rival; (rival = em_nearby_next(&nearby));)
		if(answers(overlay, rival) && em_region_outranks(rival, region)
				&& em_ground_overlaps(rival->ground, region->ground))
			*known = em_ground_replace(
					*known, GEOSDifference(*known, rival->ground));
	return *known;
}

static transfer_t *transfer_of(overlay_t *overlay, em_move_t move)
{
	const char *key = (const char *)&move;
	json_t *place = json_object_getn(overlay->places, key, sizeof(move));

	if(!place) {
		place = json_integer(
				(json_int_t)EM_LENGTH(overlay->transfers, transfer_t));
		json_object_setn_new_nocheck(overlay->places, key, sizeof(move), place);
		em_append(&overlay->transfers, &(transfer_t){.move = move},
				sizeof(transfer_t));
	}
	return &EM_ITEMS(overlay->transfers, transfer_t)[json_integer_value(place)];
}

static void hand_over(overlay_t *overlay, em_ground_t *ground, em_move_t move)
{
	size_t hairlines = 0;
	em_array_t patches =
			em_patches(ground, overlay->diff->options->tolerance_m, &hairlines);
	const em_patch_t *largest = patches.items;

	if(largest) {
		transfer_t *transfer = transfer_of(overlay, move);

		transfer->km2 += em_patches_km2(patches);
		if(largest->km2 >= transfer->largest_km2) {
			transfer->largest_km2 = largest->km2;
			transfer->inside = largest->inside;
		}
	}
	em_patches_free(&patches);
}

/* The common case, and the cheap one. */
static bool is_unchanged(const overlay_t *overlay, const side_t *side,
		const em_region_t *region, const side_t *other)
{
	em_nearby_t nearby = em_atlas_near(&other->atlas, region->ground);
	bool found = false;

	for(const em_region_t *twin; (twin = em_nearby_next(&nearby));)
		if(!found && answers(overlay, twin)
				&& !em_move_is_change(
						(em_move_t){region->area.psap, twin->area.psap}))
			found = GEOSEqualsExact(territory(overlay, side, region),
							territory(overlay, other, twin), 0)
					== 1;
	return found;
}

/* The part of a territory for which the other side has no area. */
static em_ground_t *unmatched(const overlay_t *overlay, const side_t *side,
		const em_region_t *region, const side_t *other)
{
	em_ground_t *rest = GEOSGeom_clone(territory(overlay, side, region));
	em_nearby_t nearby = em_atlas_near(&other->atlas, region->ground);

	for(const em_region_t *cover; (cover = em_nearby_next(&nearby));)
		if(answers(overlay, cover))
			rest = em_ground_replace(rest, GEOSDifference(rest, cover->ground));
	return rest;
}

/* What passes between two areas of parent services is reported for those. */
static void follow_old(overlay_t *overlay, const em_region_t *region)
{
	bool is_own = em_region_serves(region, overlay->service);
	em_nearby_t nearby;

	if(is_own && is_unchanged(overlay, &overlay->old, region, &overlay->new))
		return;
	nearby = em_atlas_near(&overlay->new.atlas, region->ground);
	for(const em_region_t *heir; (heir = em_nearby_next(&nearby));) {
		em_move_t move = {region->area.psap, heir->area.psap};

		if(answers(overlay, heir) && em_move_is_change(move)
				&& (is_own || em_region_serves(heir, overlay->service)))
			hand_over(overlay,
					GEOSIntersection(territory(overlay, &overlay->old, region),
							territory(overlay, &overlay->new, heir)),
					move);
	}
	if(is_own)
		hand_over(overlay,
				unmatched(overlay, &overlay->old, region, &overlay->new),
				(em_move_t){region->area.psap, NULL});
}

static void follow_new(overlay_t *overlay, const em_region_t *region)
{
	if(em_region_serves(region, overlay->service)
			&& !is_unchanged(overlay, &overlay->new, region, &overlay->old))
		hand_over(overlay,
				unmatched(overlay, &overlay->new, region, &overlay->old),
				(em_move_t){NULL, region->area.psap});
}

static int larger_first(const void *left, const void *right)
{
	const transfer_t *a = left;
	const transfer_t *b = right;

	return (a->km2 < b->km2) - (a->km2 > b->km2);
}

static void report(overlay_t *overlay, const transfer_t *transfer)
{
	json_t *change = em_report_add(&overlay->diff->changes, EM_CHANGE, "area");

	if(!change)
		return;
	em_move_describe(change,
			em_words("%s at %s", em_size_words(transfer->km2).s,
					em_position_words(transfer->inside).s)
					.s,
			overlay->service, transfer->move);
	em_json_put(change, "size_km2", json_real(transfer->km2));
	em_json_put(change, "position", em_json_position(transfer->inside));
}

static void forget_territories(side_t *side)
{
	for(size_t i = 0; i < side->atlas.count; i++)
		side->territories[i] = em_ground_replace(side->territories[i], NULL);
}

static void compare_service(overlay_t *overlay)
{
	const em_atlas_t *old = &overlay->old.atlas;
	const em_atlas_t *new = &overlay->new.atlas;

	for(size_t i = 0; i < old->count + new->count; i++) {
		em_progress("comparing areas", i, old->count + new->count);
		if(i >= old->count)
			follow_new(overlay, &new->regions[i - old->count]);
		else if(answers(overlay, &old->regions[i]))
			follow_old(overlay, &old->regions[i]);
	}
	em_sort(&overlay->transfers, sizeof(transfer_t), larger_first);
	for(size_t i = 0; i < EM_LENGTH(overlay->transfers, transfer_t); i++)
		report(overlay, &EM_ITEMS(overlay->transfers, transfer_t)[i]);
	em_array_free(&overlay->transfers, &em_sure_alloc);
	json_object_clear(overlay->places);
	forget_territories(&overlay->old);
	forget_territories(&overlay->new);
}

static side_t side_new(const em_dataset_t *data)
{
	side_t side = {.atlas = em_atlas_new(data, NULL)};
	size_t bytes = side.atlas.count * sizeof(em_ground_t *);

	side.territories = memset(em_allocate(&em_sure_alloc, bytes), 0, bytes);
	return side;
}

static void side_free(side_t *side)
{
	em_free(&em_sure_alloc, side->territories);
	em_atlas_free(&side->atlas);
}

void em_diff_areas(em_diff_t *diff)
{
	overlay_t overlay = {.diff = diff,
			.old = side_new(&diff->old),
			.new = side_new(&diff->new),
			.places = json_object()};

	for(size_t i = 0; i < EM_LENGTH(diff->services, em_service_t); i++) {
		overlay.service = &EM_ITEMS(diff->services, em_service_t)[i];
		compare_service(&overlay);
	}
	json_decref(overlay.places);
	side_free(&overlay.old);
	side_free(&overlay.new);
}
