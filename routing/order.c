/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "order.h"

#include "../base/digest.h"
#include "../sip/uri.h"
#include "../tables/roster.h"

#include <sys/socket.h>

typedef struct
{
	const em_psap_t *psap;
	em_duty_t duty;
} gateway_t;

static void add_unless_tried(em_order_t *order, gateway_t gateway)
{
	for(size_t i = 0; i < order->count; i++)
		if(order->psaps[i] == gateway.psap
				|| em_uri_same_target(order->psaps[i]->uri, gateway.psap->uri))
			return;
	order->duties[order->count] = gateway.duty;
	order->psaps[order->count++] = gateway.psap;
}

static bool is_in_force(const em_roster_t *roster, time_t now)
{
	return !roster || (roster->effective <= now && now < roster->expire);
}

/* 0 if its service does not cover the call's; higher, the closer it is. */
static size_t closeness(const em_psap_t *psap, const em_service_t *wanted)
{
	if(!psap->roster)
		return strlen(EM_SOS);
	return em_service_covers(psap->roster->service, wanted)
				   ? strlen(psap->roster->service->urn)
				   : 0;
}

/* A plain sos call suits any service, as the tables have sent it here. */
static em_duty_t duty_of(const em_psap_t *psap, em_occasion_t occasion)
{
	const em_roster_t *roster = psap->roster;

	if(!roster)
		return EM_ON_DUTY;
	if(!is_in_force(roster, occasion.now))
		return EM_NOT_IN_FORCE;
	if(!closeness(psap, occasion.service)
			&& !em_service_covers(occasion.service, roster->service))
		return EM_OTHER_SERVICE;
	if(roster->hours && !em_hours_are_open(roster->hours, occasion.now))
		return EM_CLOSED;
	return EM_ON_DUTY;
}

/* Only gateways of one standing share the calls; the higher comes first. */
static size_t standing(gateway_t gateway, const em_service_t *wanted)
{
	if(gateway.duty != EM_ON_DUTY)
		return 0;
	return 1 + 2 * closeness(gateway.psap, wanted) + (gateway.psap->weight > 0);
}

static size_t draw(const gateway_t *gateways, size_t count,
		const em_service_t *wanted, uint64_t *lot)
{
	size_t chosen = 0;
	uint64_t total = gateways[0].psap->weight;

	for(size_t i = 1; i < count; i++) {
		size_t own = standing(gateways[i], wanted);
		size_t best = standing(gateways[chosen], wanted);
		uint32_t weight = gateways[i].psap->weight;

		if(own < best)
			continue;
		total = own > best ? weight : total + weight;
		*lot = *lot ? em_scramble(*lot) : 0;
		if(own > best
				|| (*lot ? total && *lot % total < weight
						 : weight > gateways[chosen].psap->weight))
			chosen = i;
	}
	return chosen;
}

static void add_gateways(em_order_t *order, const em_psap_t *psap,
		em_occasion_t occasion, uint64_t *lot)
{
	gateway_t left[EM_MAX_GATEWAYS];
	size_t count = 0;

	for(; psap && count < EM_COUNT(left); psap = psap->next_gateway)
		left[count++] = (gateway_t){psap, duty_of(psap, occasion)};
	while(count && order->count < EM_MAX_TARGETS - 1) {
		size_t next = draw(left, count, occasion.service, lot);

		add_unless_tried(order, left[next]);
		memmove(left + next, left + next + 1, (--count - next) * sizeof(*left));
	}
}

em_order_t em_order_of(const em_psap_t *first, const em_psap_t *last_resort,
		em_occasion_t occasion, uint64_t lot)
{
	em_order_t order = {.count = 0};
	const em_psap_t *psap = first;

	for(size_t i = 0; psap && i < EM_MAX_TARGETS; i++, psap = psap->fallback)
		add_gateways(&order, psap, occasion, &lot);
	add_unless_tried(&order, (gateway_t){last_resort, EM_ON_DUTY});
	return order;
}

const char *em_duty_name(em_duty_t duty)
{
	static const char *const names[] = {[EM_ON_DUTY] = "up",
			[EM_CLOSED] = "closed",
			[EM_OTHER_SERVICE] = "other-service",
			[EM_NOT_IN_FORCE] = "not-in-force"};

	return names[duty];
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
