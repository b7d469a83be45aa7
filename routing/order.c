/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "order.h"

#include "../sip/uri.h"

#include <sys/socket.h>

static void add_unless_tried(em_order_t *order, const em_psap_t *psap)
{
	for(size_t i = 0; i < order->count; i++)
		if(order->psaps[i] == psap
				|| em_uri_same_target(order->psaps[i]->uri, psap->uri))
			return;
	order->psaps[order->count++] = psap;
}

em_order_t em_order_of(const em_psap_t *first, const em_psap_t *last_resort)
{
	em_order_t order = {.count = 0};
	const em_psap_t *psap = first;

	for(size_t i = 0; psap && i < EM_MAX_TARGETS; i++, psap = psap->fallback)
		if(order.count < EM_MAX_TARGETS - 1)
			add_unless_tried(&order, psap);
	add_unless_tried(&order, last_resort);
	return order;
}

bool em_psap_is_in_pstn(const em_psap_t *psap)
{
	em_span_t uri = psap->uri;

	return em_span_take(&uri, "tel:");
}

static bool is_other_ip_version(const em_psap_t *psap, int family)
{
	em_uri_t uri;
	int own;

	if(family == AF_UNSPEC || !em_uri_parse(psap->uri, &uri))
		return false;
	own = em_host_family(uri.host);
	return own != AF_UNSPEC && own != family;
}

em_hop_t em_hop_to(const em_psap_t *psap, bool has_ibcf, int family)
{
	if(has_ibcf && (psap->via_ibcf || is_other_ip_version(psap, family)))
		return EM_HOP_IBCF;
	return em_psap_is_in_pstn(psap) ? EM_HOP_BGCF : EM_HOP_PSAP;
}

const char *em_hop_name(em_hop_t hop)
{
	static const char *const names[EM_HOPS] = {
			"psap", "ibcf", "bgcf", "lrf", "eatf", "ecscf"};

	return names[hop];
}
