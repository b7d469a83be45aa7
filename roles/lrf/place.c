/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "place.h"

#include "../../glue/placing.h"
#include "../../glue/snapshot.h"
#include "../../location/original.h"
#include "../../routing/sources.h"
#include "../../tables/store.h"
#include "settings.h"

#define MAX_DOCUMENT 8192 /* a longer one is cut down to its location */

static void write_ours(
		const em_call_t *call, em_location_t location, em_place_t *place)
{
	if(call->session.hide_identity)
		location.civic.len[EM_CIVIC_NAM] = 0;
	em_write_pidf(&place->document, &location, &place->origin);
}

/* The caller's document may name the caller, and ours names nobody. */
static void take_callers_own(
		sip_msg_t *request, const em_call_t *call, em_place_t *place)
{
	const em_location_t *location = &call->where->location;
	const em_message_t received = em_message_of(request);
	em_span_t document = em_original_document(&received, location);

	place->is_in_request = document.len || !call->where->has_reference;
	if(document.len && document.len <= MAX_DOCUMENT
			&& !call->session.hide_identity)
		em_buf_add(&place->document, document);
	else
		write_ours(call, *location, place);
}

/* RFC 4119 6.1, and IANA's later entries */
static const char *method_of(em_access_kind_t kind)
{
	if(em_access_is_cellular(kind))
		return "Cell";
	return kind == EM_ACCESS_WLAN ? "802.11" : "Wiremap";
}

static bool take_access(
		const em_tables_t *tables, const em_access_t *access, em_place_t *place)
{
	em_location_t location = {.shape.kind = EM_SHAPE_CIRCLE};
	const char *kind = em_access_kind_name(access->kind);
	const em_service_t sos = {EM_SOS};
	const em_occasion_t occasion = {&sos, time(NULL)};
	em_point_t mast;

	if(!em_access_position_for(
			   tables, access, occasion, &location.shape.centroid))
		return false;
	if(em_access_is_cellular(access->kind)
			&& !em_lead_position(
					em_cell_find(tables, access, occasion).lead, &mast))
		kind = "area";
	location.shape.radius_m = em_lrf_radius(kind);
	place->origin.method = method_of(access->kind);
	place->origin.time -= access->age_s;
	em_write_pidf(&place->document, &location, &place->origin);
	return true;
}

static bool take_accesses(const em_tables_t *tables,
		const em_whereabouts_t *where, bool network_provided, em_place_t *place)
{
	for(size_t i = 0; i < where->access_count; i++)
		if(where->accesses[i].network_provided == network_provided
				&& take_access(tables, &where->accesses[i], place))
			return true;
	return false;
}

static bool take_source(const em_tables_t *tables,
		const em_whereabouts_t *where, em_source_t source, em_place_t *place)
{
	if(source == EM_SOURCE_NETWORK_ACCESS || source == EM_SOURCE_UE_ACCESS)
		return take_accesses(
				tables, where, source == EM_SOURCE_NETWORK_ACCESS, place);
	return source == EM_SOURCE_LAST_CELL
		   && em_access_is_cellular(where->last_cell.kind)
		   && where->last_cell.age_s <= em_settings.policy.max_cell_age_s
		   && take_access(tables, &where->last_cell, place);
}

static bool take_from_sites(const em_whereabouts_t *where, em_place_t *place)
{
	const em_policy_t *policy = &em_settings.policy;
	em_snapshot_t *snapshot = em_snapshot_hold();
	bool found = false;

	for(size_t i = 0; i < policy->order_count && !found; i++)
		found = take_source(snapshot->tables, where, policy->order[i], place);
	em_snapshot_release(snapshot);
	return found;
}

static void take_from_callers(
		sip_msg_t *request, em_call_t *call, em_place_t *place)
{
	em_location_t location;

	if(!call->own_location)
		em_call_place_caller(call, request);
	if(!call->own_location)
		return;
	location = *call->own_location;
	if(location.shape.radius_m <= 0)
		location.shape.radius_m = em_lrf_radius("caller");
	place->origin.method = "Manual";
	write_ours(call, location, place);
}

/* Then callers.csv would give a mobile caller's home. */
static bool is_placed_by_access(const em_call_t *call)
{
	em_source_t source = call->decision.source;

	return source == EM_SOURCE_NETWORK_ACCESS || source == EM_SOURCE_UE_ACCESS
		   || source == EM_SOURCE_LAST_CELL;
}

em_place_t em_lrf_place_of(sip_msg_t *request, em_call_t *call)
{
	em_place_t place = {em_buf_growing(&em_pkg_alloc), {"", time(NULL)}, false};

	if(call->session.hide_location)
		return place;
	if(em_location_is_known(&call->where->location))
		take_callers_own(request, call, &place);
	else if(!take_from_sites(call->where, &place) && !is_placed_by_access(call))
		take_from_callers(request, call, &place);
	if(place.document.failed)
		place.document.len = 0;
	return place;
}
