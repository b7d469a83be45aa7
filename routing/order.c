/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "order.h"

#include "../base/digest.h"
#include "../sip/uri.h"
#include "../tables/roster.h"

#include <sys/socket.h>

/* Of one PSAP, before its fallback: each attempt takes one of tm's branches. */
#define MAX_AHEAD 5

/* The claim to a place in the order, strongest first. */
typedef enum
{
	AHEAD,
	SPARE,
	OFF_DUTY,
	CLAIMS
} claim_t;

typedef struct
{
	const em_psap_t *psap;
	em_duty_t duty;
	claim_t claim;
	bool has_place;
} gateway_t;

/* Every gateway of a chain of fallbacks. */
typedef struct
{
	gateway_t all[EM_MAX_TARGETS * EM_MAX_GATEWAYS];
	size_t count;
} chain_t;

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
em_duty_t em_psap_duty(const em_psap_t *psap, em_occasion_t occasion)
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

static void add_gateways(chain_t *chain, const em_psap_t *psap,
		em_occasion_t occasion, uint64_t *lot)
{
	gateway_t *own = chain->all + chain->count;
	size_t count = 0;

	for(; psap && count < EM_MAX_GATEWAYS; psap = psap->next_gateway)
		own[count++] =
				(gateway_t){psap, em_psap_duty(psap, occasion), AHEAD, false};
	for(size_t i = 0; i < count; i++) {
		size_t next = draw(own + i, count - i, occasion.service, lot);
		gateway_t drawn = own[i + next];

		memmove(own + i + 1, own + i, next * sizeof(*own));
		drawn.claim = i < MAX_AHEAD ? AHEAD : SPARE;
		if(drawn.duty != EM_ON_DUTY)
			drawn.claim = OFF_DUTY;
		own[i] = drawn;
	}
	chain->count += count;
}

static bool has_psap(const chain_t *chain, const em_psap_t *psap)
{
	for(size_t i = 0; i < chain->count; i++)
		if(chain->all[i].psap == psap)
			return true;
	return false;
}

static bool has_place_for(const chain_t *chain, em_span_t uri)
{
	for(size_t i = 0; i < chain->count; i++)
		if(chain->all[i].has_place
				&& em_uri_same_target(chain->all[i].psap->uri, uri))
			return true;
	return false;
}

/* So a row that is off duty hides no other, by its URI or by taking the room.
 */
static void give_places(chain_t *chain, const em_psap_t *last_resort)
{
	size_t room = EM_MAX_TARGETS - 1;

	for(claim_t claim = AHEAD; claim < CLAIMS; claim++)
		for(gateway_t *each = chain->all;
				room && each < chain->all + chain->count; each++) {
			if(each->claim != claim || has_place_for(chain, each->psap->uri)
					|| (claim == OFF_DUTY
							&& em_uri_same_target(
									each->psap->uri, last_resort->uri)))
				continue;
			each->has_place = true;
			room--;
		}
}

static void append(em_order_t *order, const em_psap_t *psap, em_duty_t duty)
{
	order->duties[order->count] = duty;
	order->psaps[order->count++] = psap;
}

em_order_t em_order_of(const em_psap_t *first, const em_psap_t *last_resort,
		em_occasion_t occasion, uint64_t lot)
{
	em_order_t order = {.count = 0};
	const em_psap_t *psap = first;
	chain_t chain;

	chain.count = 0;
	for(size_t i = 0; psap && i < EM_MAX_TARGETS && !has_psap(&chain, psap);
			i++, psap = psap->fallback)
		add_gateways(&chain, psap, occasion, &lot);
	give_places(&chain, last_resort);
	for(int spare = 0; spare <= 1; spare++)
		for(size_t i = 0; i < chain.count; i++)
			if(chain.all[i].has_place && (chain.all[i].claim == SPARE) == spare)
				append(&order, chain.all[i].psap, chain.all[i].duty);
	if(!has_place_for(&chain, last_resort->uri))
		append(&order, last_resort, EM_ON_DUTY);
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
