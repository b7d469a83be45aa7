/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "aim.h"

#include "../../../core/dset.h"

#include "../sip/uri.h"
#include "next_hop.h"
#include "settings.h"

/* RFC 3261 16.6 step 6: without lr, the URI would displace the R-URI. */
static void add_route(em_buf_t *set, em_span_t route)
{
	em_uri_t uri;
	bool loose =
			em_uri_parse(route, &uri) && em_param_find(uri.params, "lr", NULL);

	em_buf_add_z(set, set->len ? ", <" : "<");
	em_buf_add(set, route);
	em_buf_add_z(set, loose ? ">" : ";lr>");
}

/* A Route carries no URI headers (RFC 3261 19.1.1). */
static em_span_t without_headers(em_span_t route)
{
	em_uri_t uri;

	if(em_uri_parse(route, &uri) && uri.headers.len)
		route.len -= uri.headers.len + 1;
	return route;
}

/* The core writes the path vector as the top Route, branch by branch. */
bool em_aim_routes(sip_msg_t *request, const em_span_t *routes, size_t count)
{
	static char storage[BUF_SIZE];
	em_buf_t set = em_buf_fixed(storage, sizeof(storage));
	str text;

	for(size_t i = 0; i < count; i++)
		if(routes[i].len)
			add_route(&set, without_headers(routes[i]));
	text = em_str(em_buf_span(&set));
	if(!set.len)
		reset_path_vector(request);
	return !set.failed && (!set.len || set_path_vector(request, &text) == 0);
}

static bool set_uris(sip_msg_t *request, em_span_t ruri, em_span_t next_hop)
{
	str text = em_str(without_headers(next_hop));

	ruri_mark_new();
	if(set_dst_uri(request, &text) < 0)
		return false;
	text = em_str(ruri);
	return !ruri.len || em_span_equal(ruri, em_ruri(request))
		   || rewrite_uri(request, &text) >= 0;
}

bool em_aim(sip_msg_t *request, em_span_t ruri, const em_span_t *routes,
		size_t count)
{
	return set_uris(request, ruri, routes[0])
		   && em_aim_routes(request, routes, count);
}

static em_span_t exit_of(const em_target_t *target)
{
	return target->in_pstn ? em_span_z(em_settings.bgcf_uri) : target->uri;
}

em_span_t em_target_next_hop(const em_target_t *target)
{
	return target->hop == EM_HOP_IBCF ? em_span_z(em_settings.ibcf_uri)
									  : exit_of(target);
}

bool em_aim_at(sip_msg_t *request, em_span_t ruri, const em_target_t *target)
{
	bool is_addressed = target->in_pstn || target->delivery != EM_DELIVERY_IMS;
	const em_span_t routes[] = {em_target_next_hop(target),
			target->hop == EM_HOP_IBCF ? exit_of(target) : target->way_back};
	size_t count = target->is_in_route ? 0 : EM_COUNT(routes);

	/* A PSAP that is in the Request-URI needs no Route of its own. */
	if(is_addressed && !target->in_pstn)
		count = target->hop == EM_HOP_IBCF;
	return set_uris(request, is_addressed ? without_headers(target->uri) : ruri,
				   routes[0])
		   && em_aim_routes(request, routes, count);
}

bool em_aim_without_state(sip_msg_t *request, const em_target_t *target)
{
	if(!em_aim_at(request, EM_NO_SPAN, target))
		return false;
	em_next_hop_resolve(request);
	return true;
}
