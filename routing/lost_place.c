/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lost_place.h"

#include "sources.h"

typedef struct
{
	const em_tables_t *tables;
	const em_policy_t *policy;
	const em_whereabouts_t *where;
	em_lost_query_t *query;
	em_occasion_t occasion;
} choosing_t;

static bool place_access(const choosing_t *c, bool network_provided)
{
	const em_access_t *access = c->where->accesses;

	for(size_t i = 0; i < c->where->access_count; i++)
		if(access[i].network_provided == network_provided
				&& em_access_position_for(
						c->tables, &access[i], c->occasion, &c->query->point))
			return true;
	return false;
}

static bool place_last_cell(const choosing_t *c)
{
	const em_access_t *cell = &c->where->last_cell;

	return em_access_is_cellular(cell->kind)
		   && cell->age_s <= c->policy->max_cell_age_s
		   && em_access_position_for(
				   c->tables, cell, c->occasion, &c->query->point);
}

static bool place(const choosing_t *c, em_source_t source)
{
	const em_location_t *location = &c->where->location;

	if(source == EM_SOURCE_LAST_CELL)
		return place_last_cell(c);
	if(source == EM_SOURCE_NETWORK_ACCESS || source == EM_SOURCE_UE_ACCESS)
		return place_access(c, source == EM_SOURCE_NETWORK_ACCESS);
	if(!em_policy_allows_geolocation(c->policy, c->where->consent))
		return false;
	if(source == EM_SOURCE_CIVIC) {
		c->query->civic = location->civic;
		return location->civic.used > 0;
	}
	c->query->point = location->shape.centroid;
	return location->shape.kind != EM_SHAPE_NONE;
}

static size_t position_in(const em_policy_t *policy, em_source_t source)
{
	size_t i = 0;

	while(i < policy->order_count && policy->order[i] != source)
		i++;
	return i;
}

/* Lower is better. What is vague comes after everything else. */
static size_t rank(const choosing_t *c, em_source_t source)
{
	const em_location_t *location = &c->where->location;
	size_t shape = position_in(c->policy, EM_SOURCE_GEODETIC);
	size_t address = position_in(c->policy, EM_SOURCE_CIVIC);
	bool swapped = location->civic_outranks_shape && shape < address
				   && address < c->policy->order_count;

	if(source == EM_SOURCE_GEODETIC) {
		if(em_shape_is_vaguer(&location->shape, c->policy->max_radius_m))
			return EM_SOURCES;
		return swapped ? address : shape;
	}
	if(source == EM_SOURCE_CIVIC) {
		if(location->civic.used == location->civic.len[EM_CIVIC_COUNTRY])
			return EM_SOURCES + 1;
		return swapped ? shape : address;
	}
	return position_in(c->policy, source);
}

em_source_t em_lost_choose_place(const em_tables_t *tables,
		const em_policy_t *policy, const em_service_t *service,
		const em_whereabouts_t *where, time_t now, em_lost_query_t *query)
{
	em_lost_query_t candidate;
	const choosing_t c = {tables, policy, where, &candidate, {service, now}};
	em_source_t best = EM_SOURCE_DEFAULT;
	em_decision_t local;
	size_t to_beat;

	em_decide(tables, policy, service, where, now, &local);
	to_beat = local.psap ? rank(&c, local.source) + 1 : SIZE_MAX;
	for(size_t i = 0; i < policy->order_count; i++) {
		candidate = (em_lost_query_t){.service = *service};
		if(rank(&c, policy->order[i]) >= to_beat
				|| !place(&c, policy->order[i]))
			continue;
		best = policy->order[i];
		to_beat = rank(&c, best);
		*query = candidate;
	}
	return best;
}
