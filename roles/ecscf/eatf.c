/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "eatf.h"

#include "../../../../core/forward.h"
#include "../../../../core/xavp.h"

#include "../../glue/aim.h"
#include "../../glue/progress.h"
#include "../../sip/charging.h"
#include "../../sip/uri.h"
#include "settings.h"

#define MARK "first-pass"

static em_span_t top_route(em_span_t headers)
{
	em_values_t routes = em_values(headers, "Route");
	em_address_t top;
	em_span_t value;

	if(em_values_next(&routes, &value) && em_address_parse(value, &top))
		return top.uri;
	return EM_NO_SPAN;
}

static bool find_mark(em_span_t route, em_span_t *mark)
{
	em_uri_t uri;

	return em_uri_parse(route, &uri) && em_param_find(uri.params, MARK, mark);
}

/* Step 1a. An EATF that sends the call to the wrong URI still marks it with
 * its type 3 IOI. */
bool em_ecscf_came_from_access_side(em_span_t headers)
{
	em_span_t route = top_route(headers);
	em_vector_t vector =
			em_vector_parse(em_header_value(headers, "P-Charging-Vector"));

	return route.len && !find_mark(route, NULL)
		   && !em_uri_same_target(
				   route, em_span_z(em_ecscf_settings.eatf_return_uri))
		   && !em_ioi_is_type_3(vector.orig_ioi);
}

/* The caller drops the reference. */
static tm_cell_t *hold_first_pass(sip_msg_t *msg)
{
	tm_cell_t *current = em_tm.t_gett();
	int branch = em_tm.t_gett_branch();
	tm_cell_t *first = NULL;
	em_span_t mark;
	uint64_t index;
	uint64_t label;

	if(!find_mark(top_route(em_message_of(msg).headers), &mark)
			|| !em_span_to_uint(em_span_cut(&mark, '.'), 16, &index)
			|| !em_span_to_uint(mark, 16, &label) || index >= TABLE_ENTRIES)
		return NULL;
	if(em_tm.t_lookup_ident(&first, (unsigned)index, (unsigned)label) < 0)
		first = NULL;
	em_tm.t_sett(current, branch);
	return first;
}

static void tell_first_pass(
		sip_msg_t *msg, void (*tell)(tm_cell_t *t, em_call_t *call))
{
	tm_cell_t *first = hold_first_pass(msg);
	const em_target_t *target;
	sr_xavp_t **own;
	em_call_t *call;

	if(!first)
		return;
	own = xavp_set_list(&first->xavps_list);
	call = em_call_find();
	xavp_set_list(own);
	target = call ? em_call_target(call) : NULL;
	if(target && target->hop == EM_HOP_EATF)
		tell(first, call);
	em_tm.unref_cell(first);
}

void em_ecscf_begin_second_pass(sip_msg_t *msg)
{
	tell_first_pass(msg, em_progress_be_patient);
}

static void mark_decided(tm_cell_t *t, em_call_t *call)
{
	(void)t;
	call->decided = true;
}

void em_ecscf_end_first_pass(sip_msg_t *msg)
{
	if(*em_ecscf_settings.eatf_uri)
		tell_first_pass(msg, mark_decided);
}

void em_ecscf_edit_eatf_route(em_edit_t *edit, const em_target_t *target)
{
	const tm_cell_t *t = em_transaction();
	em_buf_t back = em_buf_growing(&em_pkg_alloc);
	em_span_t uri = em_span_z(em_ecscf_settings.eatf_return_uri);

	if(!t)
		return;
	em_buf_add(&back, em_span_cut(&uri, '?'));
	em_buf_printf(&back, ";" MARK "=%x.%x", t->hash_index, t->label);
	if(back.failed
			|| !em_aim_routes(edit->msg,
					(const em_span_t[]){target->uri, em_buf_span(&back)}, 2))
		edit->failed = true;
	em_buf_free(&back);
}

static bool is_own_route(em_span_t value)
{
	uint64_t port = SIP_PORT;
	em_address_t route;
	em_uri_t uri;
	str host;

	if(!em_address_parse(value, &route) || !em_uri_parse(route.uri, &uri))
		return false;
	host = em_str(uri.host);
	em_span_to_uint(uri.port, 10, &port);
	return check_self(&host, (unsigned short)port, PROTO_NONE) == 1;
}

static bool will_come_back(sip_msg_t *request)
{
	em_values_t routes = em_values(em_message_of(request).headers, "Route");
	bool has_left = false;
	em_span_t value;

	while(em_values_next(&routes, &value)) {
		if(!is_own_route(value))
			has_left = true;
		else if(has_left)
			return true;
	}
	return false;
}

static bool has_been_here(sip_msg_t *request)
{
	if(parse_headers(request, HDR_EOH_F, 0) < 0)
		return false;
	for(hdr_field_t *h = request->h_via1; h; h = next_sibling_hdr(h))
		for(via_body_t *via = h->parsed; via; via = via->next)
			if(check_self(
					   &via->host, via->port ? via->port : SIP_PORT, PROTO_NONE)
					== 1)
				return true;
	return false;
}

/* In doubt it is not, for the PSAP's side is where privacy applies. */
bool em_ecscf_is_on_caller_side_of_eatf(sip_msg_t *request, bool from_psap)
{
	return from_psap ? has_been_here(request) : will_come_back(request);
}
