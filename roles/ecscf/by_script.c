/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a script may say of a call before its PSAP is chosen. */
#include "../../glue/placing.h"
#include "../../glue/snapshot.h"
#include "../../routing/query.h"
#include "../../sip/uri.h"
#include "ecscf.h"

/* It comes before those of the request, as the network's word. */
static void put_access_first(em_whereabouts_t *where, em_access_t access)
{
	if(where->access_count < EM_MAX_ACCESSES)
		where->access_count++;
	memmove(where->accesses + 1, where->accesses,
			(where->access_count - 1) * sizeof(access));
	access.network_provided = true;
	where->accesses[0] = access;
}

/* The script's first word replaces the request's location, of either kind. */
static void take_place(
		em_call_t *call, em_whereabouts_t *where, em_location_t *given)
{
	if(call->own_location)
		em_location_supplement(given, call->own_location);
	given->civic_outranks_shape = false;
	where->location = *given;
	where->consent = EM_CONSENT_YES;
	call->own_location = NULL;
	em_call_place(call, given);
}

static int read_place(em_span_t text, em_query_t *query, em_error_t *error)
{
	em_span_t name = em_span_trim(em_span_cut(&text, '='));

	if(!em_list_has(EM_SPAN("position,address,cell"), name))
		return em_fail(error, "\"%.*s\" is not position, address or cell",
				EM_FMT(name));
	return em_query_set(query, NULL, name, em_span_trim(text), error);
}

int em_ecscf_set_location(sip_msg_t *msg, str *text)
{
	em_call_t *call = em_call_open(msg);
	em_query_t query = em_query_new();
	em_whereabouts_t *where;
	em_error_t error;

	if(!call)
		return EM_NO_MEMORY;
	if(call->decided || call->in_dialog)
		return EM_NO;
	if(read_place(em_span_of(text), &query, &error) < 0) {
		/* Not the cause, which quotes the place. */
		em_call_warn(call, "ecscf_set_location() cannot read its argument");
		return EM_MISSING;
	}
	where = em_call_edit_where(call);
	if(!where)
		return EM_NO_MEMORY;
	if(query.where.access_count)
		put_access_first(where, query.where.accesses[0]);
	else
		take_place(call, where, &query.where.location);
	return EM_YES;
}

static bool is_listed(em_span_t id)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	bool found = em_tables_find_psap(snapshot->tables, id) != NULL;

	em_snapshot_release(snapshot);
	return found;
}

int em_ecscf_prefer_psap(sip_msg_t *msg, str *text)
{
	em_span_t psap = em_span_unwrap(em_span_of(text), '<', '>');
	em_call_t *call = em_call_open(msg);

	if(!call)
		return EM_NO_MEMORY;
	if(call->decided || call->in_dialog)
		return EM_NO;
	if(!is_listed(psap) && !em_uri_is_routable(psap)) {
		em_call_warn(call, "\"%.*s\" is neither a PSAP's id nor a URI",
				EM_FMT(psap));
		return EM_MISSING;
	}
	call->preferred = psap;
	return em_call_keep(call, &call->preferred) ? EM_YES : EM_NO_MEMORY;
}
