/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "near_miss.h"

#include "../tables/nearby.h"
#include "../tables/store.h"

static bool choose_area(em_deciding_t *d, size_t index, const char *subject,
		const char *relation)
{
	const em_area_record_t *area = em_stored_area(d->tables, index);

	em_choose(d, area->psap, em_stored_service(d->tables, area->service),
			subject, relation);
	em_buf_add_uint(&d->reason, area->feature);
	em_buf_add_z(&d->reason, " of ");
	em_buf_add(&d->reason, em_stored_file(d->tables, area->file));
	return true;
}

static bool try_shape(
		em_deciding_t *d, const em_shape_t *shape, const char *subject)
{
	const em_occasion_t occasion = {d->service, d->now};
	em_outline_t outline;
	size_t area;

	em_outline_of(shape, &outline);
	if(shape->radius_m > 0
			&& em_area_most_overlapped(d->tables, &outline, occasion, &area)) {
		choose_area(d, area, subject, " overlaps feature ");
		em_buf_add_z(&d->reason, " most");
		return true;
	}
	return em_area_nearest(d->tables, &outline, occasion,
				   d->policy->max_distance_m, &area)
		   && choose_area(d, area, subject, " is nearest to feature ");
}

static bool try_access(
		em_deciding_t *d, const em_access_t *access, const char *subject)
{
	em_shape_t site = {.kind = EM_SHAPE_POINT};

	return em_access_position_for(d->tables, access,
				   (em_occasion_t){d->service, d->now}, &site.centroid)
		   && try_shape(d, &site, subject);
}

static const char *subject_of(const em_access_t *access)
{
	if(em_access_is_cellular(access->kind))
		return access->network_provided ? "network-provided cell" : "UE's cell";
	return access->network_provided ? "network-provided access id"
									: "UE's access id";
}

static bool try_accesses(em_deciding_t *d, bool network_provided)
{
	for(size_t i = 0; i < d->where->access_count; i++) {
		const em_access_t *access = &d->where->accesses[i];

		if(access->network_provided == network_provided
				&& try_access(d, access, subject_of(access)))
			return true;
	}
	return false;
}

bool em_try_near(em_deciding_t *d, em_source_t source)
{
	const em_shape_t *shape = &d->where->location.shape;
	const em_access_t *last = &d->where->last_cell;

	d->decision->source = source;
	switch(source) {
		case EM_SOURCE_GEODETIC:
			return try_shape(d, shape, em_shape_name(shape->kind));
		case EM_SOURCE_NETWORK_ACCESS:
		case EM_SOURCE_UE_ACCESS:
			return try_accesses(d, source == EM_SOURCE_NETWORK_ACCESS);
		case EM_SOURCE_LAST_CELL:
			return em_access_is_cellular(last->kind)
				   && last->age_s <= d->policy->max_cell_age_s
				   && try_access(d, last, "last cell");
		default:
			return false;
	}
}
