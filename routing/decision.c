/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "decision.h"

#include "../tables/store.h"

typedef struct
{
	const em_tables_t *tables;
	const em_policy_t *policy;
	const em_service_t *service;
	const em_whereabouts_t *where;
	time_t now;
	bool may_use_location; /* step 5A */
	em_decision_t *decision;
	em_buf_t reason; /* of the winner */
	em_buf_t passed; /* why others did not win */
	bool waits[EM_SOURCE_DEFAULT];
} deciding_t;

static bool pass_over(deciding_t *d, const char *subject, const char *why)
{
	em_buf_add_z(&d->passed, "; ");
	em_buf_add_z(&d->passed, subject);
	em_buf_add_z(&d->passed, why);
	return false;
}

static bool choose(deciding_t *d, uint32_t psap, const em_service_t *service,
		const char *subject, const char *why)
{
	d->decision->psap = em_tables_psap(d->tables, psap);
	d->decision->service = *service;
	em_buf_add_z(&d->reason, subject);
	em_buf_add_z(&d->reason, why);
	return true;
}

static bool try_point(deciding_t *d, em_point_t point, const char *subject)
{
	const em_area_record_t *area;
	size_t index;

	if(!em_area_at(d->tables, point, d->service, d->now, &index))
		return pass_over(d, subject, " is in no service area");
	area = em_stored_area(d->tables, index);
	choose(d, area->psap, em_stored_service(d->tables, area->service), subject,
			" is in feature ");
	em_buf_add_uint(&d->reason, area->feature);
	em_buf_add_z(&d->reason, " of ");
	em_buf_add(&d->reason, em_stored_file(d->tables, area->file));
	return true;
}

static bool try_shape(deciding_t *d)
{
	const em_shape_t *shape = &d->where->location.shape;

	return try_point(d, shape->centroid, em_shape_name(shape->kind));
}

static bool try_address(deciding_t *d)
{
	const em_civic_record_t *row =
			em_address_find(d->tables, &d->where->location.civic, d->service);

	if(!row)
		return pass_over(d, "address", " matches no row of civic.csv");
	choose(d, row->psap, em_stored_service(d->tables, row->service), "address",
			" matches line ");
	em_buf_add_uint(&d->reason, row->line);
	em_buf_add_z(&d->reason, " of civic.csv");
	return true;
}

static bool try_lead(deciding_t *d, const em_lead_t *lead, const char *subject,
		const char *listed)
{
	static const em_service_t sos = {EM_SOS};
	em_point_t position;

	if(lead && lead->psap != EM_NONE)
		return choose(d, lead->psap, &sos, subject, listed);
	return em_lead_position(lead, &position) && try_point(d, position, subject);
}

static bool try_cell(
		deciding_t *d, const em_access_t *access, const char *subject)
{
	const em_lead_t *cell = em_cell_find(d->tables, access);
	const em_lead_t *area;

	if(try_lead(d, cell, subject, " is listed in cells.csv"))
		return true;
	area = em_cell_area_find(d->tables, access);
	if(!cell && !area)
		return pass_over(d, subject, " is not in cells.csv");
	if(!try_lead(d, area, subject, " is listed in cells.csv"))
		return false;
	em_buf_add_z(&d->reason, ", by the row for its area");
	return true;
}

static bool try_access(deciding_t *d, const em_access_t *access)
{
	const char *subject = access->network_provided
								  ? "network-provided access id"
								  : "UE's access id";
	const em_lead_t *lead;

	if(em_access_is_cellular(access->kind))
		return try_cell(d, access,
				access->network_provided ? "network-provided cell"
										 : "UE's cell");
	lead = em_access_point_find(d->tables, access);
	if(!lead)
		return pass_over(d, subject, " is not in access.csv");
	return try_lead(d, lead, subject, " is listed in access.csv");
}

static bool try_accesses(deciding_t *d, bool network_provided)
{
	for(size_t i = 0; i < d->where->access_count; i++) {
		const em_access_t *access = &d->where->accesses[i];

		if(access->network_provided == network_provided
				&& try_access(d, access))
			return true;
	}
	return false;
}

static bool try_last_cell(deciding_t *d)
{
	const em_access_t *cell = &d->where->last_cell;

	if(!em_access_is_cellular(cell->kind))
		return false;
	if(cell->age_s > d->policy->max_cell_age_s)
		return pass_over(d, "last cell", " is older than max_cell_age");
	return try_cell(d, cell, "last cell");
}

static bool is_only_a_country(const em_civic_t *civic)
{
	static const em_civic_field_t finer[] = {
			EM_CIVIC_A1, EM_CIVIC_A2, EM_CIVIC_A3, EM_CIVIC_A4, EM_CIVIC_PC};

	for(size_t i = 0; i < EM_COUNT(finer); i++)
		if(civic->len[finer[i]])
			return false;
	return true;
}

static bool matches_a_whole_country(const deciding_t *d)
{
	const em_civic_record_t *row =
			em_address_find(d->tables, &d->where->location.civic, d->service);

	return row && row->is_whole_country;
}

/* Why a source should wait until all others have been tried, or NULL. */
static const char *vagueness(const deciding_t *d, em_source_t source)
{
	const em_location_t *location = &d->where->location;

	if(source == EM_SOURCE_GEODETIC
			&& location->shape.radius_m > d->policy->max_radius_m)
		return "the shape is vaguer than max_radius";
	if(source != EM_SOURCE_CIVIC)
		return NULL;
	if(is_only_a_country(&location->civic))
		return "the address names no region, town or postcode";
	if(d->waits[EM_SOURCE_GEODETIC] && matches_a_whole_country(d))
		return "the address matches only by its country";
	return NULL;
}

static bool is_on_offer(const deciding_t *d, em_source_t source)
{
	const em_location_t *location = &d->where->location;

	if(source == EM_SOURCE_GEODETIC)
		return d->may_use_location && location->shape.kind != EM_SHAPE_NONE;
	if(source == EM_SOURCE_CIVIC)
		return d->may_use_location && location->civic.used;
	return true;
}

static bool try_source(deciding_t *d, em_source_t source)
{
	d->decision->source = source;
	switch(source) {
		case EM_SOURCE_GEODETIC:
			return try_shape(d);
		case EM_SOURCE_CIVIC:
			return try_address(d);
		case EM_SOURCE_NETWORK_ACCESS:
			return try_accesses(d, true);
		case EM_SOURCE_UE_ACCESS:
			return try_accesses(d, false);
		default:
			return try_last_cell(d);
	}
}

/* The policy's order, but with the address in the place of a shape that it
 * outranks (RFC 5491 3). */
static void order_sources(const deciding_t *d, em_source_t *order)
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

static bool try_unless_vague(deciding_t *d, em_source_t source)
{
	const char *why = vagueness(d, source);

	d->waits[source] = why != NULL;
	return why ? pass_over(d, "", why) : try_source(d, source);
}

static bool try_sources(deciding_t *d)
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

static bool is_in_order(const em_policy_t *policy, em_source_t source)
{
	for(size_t i = 0; i < policy->order_count; i++)
		if(policy->order[i] == source)
			return true;
	return false;
}

/* Why a location that the request has will not be tried, or NULL. */
static const char *why_unused(const deciding_t *d)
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

static void note_unused_location(deciding_t *d)
{
	const char *why = why_unused(d);

	if(d->where->problem[0])
		pass_over(d, "", d->where->problem);
	d->decision->left_location_unused = why != NULL;
	if(why)
		pass_over(d, "location not used: ", why);
}

static void choose_default(deciding_t *d)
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
	deciding_t d = {tables, policy, service, where, now,
			em_policy_allows_geolocation(policy, where->consent), decision,
			em_buf_fixed(decision->reason, sizeof(decision->reason)),
			em_buf_fixed(passed, sizeof(passed)), {false}};
	size_t room;

	note_unused_location(&d);
	if(!try_sources(&d))
		choose_default(&d);
	room = d.reason.size - d.reason.len - 1;
	em_buf_add(&d.reason,
			em_span(passed, d.passed.len < room ? d.passed.len : room));
}

bool em_access_position(const em_tables_t *tables, const em_access_t *access,
		em_point_t *position)
{
	if(!em_access_is_cellular(access->kind))
		return em_lead_position(em_access_point_find(tables, access), position);
	return em_lead_position(em_cell_find(tables, access), position)
		   || em_lead_position(em_cell_area_find(tables, access), position);
}
