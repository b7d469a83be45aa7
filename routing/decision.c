/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "decision.h"

#include "near_miss.h"

static bool is_only_a_country(const em_civic_t *civic)
{
	static const em_civic_field_t finer[] = {
			EM_CIVIC_A1, EM_CIVIC_A2, EM_CIVIC_A3, EM_CIVIC_A4, EM_CIVIC_PC};

	for(size_t i = 0; i < EM_COUNT(finer); i++)
		if(civic->len[finer[i]])
			return false;
	return true;
}

/* Why a source should wait until all others have been tried, or NULL. */
static const char *vagueness(const em_deciding_t *d, em_source_t source)
{
	const em_location_t *location = &d->where->location;

	if(source == EM_SOURCE_GEODETIC
			&& em_shape_is_vaguer(&location->shape, d->policy->max_radius_m))
		return location->shape.size_is_unreadable
					   ? "the shape may be of any size"
					   : "the shape is vaguer than max_radius";
	if(source != EM_SOURCE_CIVIC)
		return NULL;
	if(is_only_a_country(&location->civic))
		return "the address names no region, town or postcode";
	if(d->waits[EM_SOURCE_GEODETIC] && em_matches_a_whole_country(d))
		return "the address matches only by its country";
	return NULL;
}

static bool is_on_offer(const em_deciding_t *d, em_source_t source)
{
	const em_location_t *location = &d->where->location;

	if(source == EM_SOURCE_GEODETIC)
		return d->may_use_location && location->shape.kind != EM_SHAPE_NONE;
	if(source == EM_SOURCE_CIVIC)
		return d->may_use_location && location->civic.used;
	return true;
}

static bool try_source(em_deciding_t *d, em_source_t source)
{
	d->decision->source = source;
	switch(source) {
		case EM_SOURCE_GEODETIC:
			return em_try_shape(d);
		case EM_SOURCE_CIVIC:
			return em_try_address(d);
		case EM_SOURCE_NETWORK_ACCESS:
			return em_try_accesses(d, true);
		case EM_SOURCE_UE_ACCESS:
			return em_try_accesses(d, false);
		default:
			return em_try_last_cell(d);
	}
}

/* The policy's order, but with the address in the place of a shape that it
 * outranks (RFC 5491 3). */
static void order_sources(const em_deciding_t *d, em_source_t *order)
{
	em_source_t *shape = NULL;

	for(size_t i = 0; i < d->policy->order_count; i++) {
		order[i] = d->policy->order[i];
		if(order[i] == EM_SOURCE_GEODETIC) {
			shape = &order[i];
		} else if(order[i] == EM_SOURCE_CIVIC && shape
				  && d->where->location.civic_outranks_shape) {
			*shape = EM_SOURCE_CIVIC;
			order[i] = EM_SOURCE_GEODETIC;
		}
	}
}

static bool try_unless_vague(em_deciding_t *d, em_source_t source)
{
	const char *why = vagueness(d, source);

	d->waits[source] = why != NULL;
	return why ? em_pass_over(d, "", why) : try_source(d, source);
}

static bool try_sources(em_deciding_t *d)
{
	em_source_t order[EM_SOURCE_DEFAULT];
	size_t count = d->policy->order_count;

	order_sources(d, order);
	for(size_t i = 0; i < count; i++)
		if(is_on_offer(d, order[i]) && try_unless_vague(d, order[i]))
			return true;
	return (d->waits[EM_SOURCE_GEODETIC] && try_source(d, EM_SOURCE_GEODETIC))
		   || (d->waits[EM_SOURCE_CIVIC] && try_source(d, EM_SOURCE_CIVIC));
}

/* A vague shape comes last here too. */
static bool try_near_misses(em_deciding_t *d)
{
	if(!(d->policy->max_distance_m > 0) || !em_tables_counts(d->tables).areas)
		return false;
	for(size_t i = 0; i < d->policy->order_count; i++) {
		em_source_t source = d->policy->order[i];

		if(is_on_offer(d, source) && !d->waits[source]
				&& em_try_near(d, source))
			return true;
	}
	return d->waits[EM_SOURCE_GEODETIC] && em_try_near(d, EM_SOURCE_GEODETIC);
}

static bool is_in_order(const em_policy_t *policy, em_source_t source)
{
	for(size_t i = 0; i < policy->order_count; i++)
		if(policy->order[i] == source)
			return true;
	return false;
}

/* Why a location that the request has will not be tried, or NULL. */
static const char *why_unused(const em_deciding_t *d)
{
	bool is_known = em_location_is_known(&d->where->location);

	if(!is_known && !d->where->has_reference)
		return NULL;
	if(!d->may_use_location)
		return d->where->consent == EM_CONSENT_NO
					   ? "Geolocation-Routing is not yes"
					   : "Geolocation-Routing is absent";
	if(!is_known)
		return "it is a reference, and was not fetched";
	for(em_source_t each = EM_SOURCE_GEODETIC; each <= EM_SOURCE_CIVIC; each++)
		if(is_on_offer(d, each) && is_in_order(d->policy, each))
			return NULL;
	return "source_order leaves it out";
}

static void note_unused_location(em_deciding_t *d)
{
	const char *why = why_unused(d);

	if(d->where->problem[0])
		em_pass_over(d, "", d->where->problem);
	d->decision->left_location_unused = why != NULL;
	if(why)
		em_pass_over(d, "location not used: ", why);
}

static void choose_default(em_deciding_t *d)
{
	const em_whereabouts_t *where = d->where;
	bool said_nothing = !em_location_is_known(&where->location)
						&& !where->access_count && !d->passed.len;

	d->decision->psap = NULL;
	d->decision->source = EM_SOURCE_DEFAULT;
	d->decision->service = (em_service_t){EM_SOS};
	em_buf_add_z(&d->reason, said_nothing ? "no location in the request"
										  : "no source gave a PSAP");
}

void em_decide(const em_tables_t *tables, const em_policy_t *policy,
		const em_service_t *service, const em_whereabouts_t *where, time_t now,
		em_decision_t *decision)
{
	char passed[sizeof(decision->reason)];
	em_deciding_t d = {tables, policy, service, where, now,
			em_policy_allows_geolocation(policy, where->consent), decision,
			em_buf_fixed(decision->reason, sizeof(decision->reason)),
			em_buf_fixed(passed, sizeof(passed)), {false}};
	size_t room;

	note_unused_location(&d);
	if(!try_sources(&d) && !try_near_misses(&d))
		choose_default(&d);
	room = d.reason.size - d.reason.len - 1;
	em_buf_add(&d.reason,
			em_span(passed, d.passed.len < room ? d.passed.len : room));
}
