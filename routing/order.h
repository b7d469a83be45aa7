/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The order in which PSAPs are tried, and the way to each (24.229 5.11.2 steps
 * 6 and 8). */
#ifndef EM_ROUTING_ORDER_H
#define EM_ROUTING_ORDER_H

#include "../tables/inspect.h"

/* The places that one call can be sent to, default_psap among them. */
#define EM_MAX_TARGETS 16

/* Who gets the request next. */
typedef enum
{
	EM_HOP_PSAP,
	EM_HOP_IBCF,
	EM_HOP_BGCF,
	EM_HOP_LRF,
	EM_HOP_EATF,
	EM_HOP_ECSCF,
	EM_HOPS
} em_hop_t;

/* Whether psaps.csv means a gateway to take a call. */
typedef enum
{
	EM_ON_DUTY,
	EM_CLOSED,
	EM_OTHER_SERVICE,
	EM_NOT_IN_FORCE
} em_duty_t;

/* Those off duty keep their place here, and are tried when all others have
 * failed. */
typedef struct
{
	const em_psap_t *psaps[EM_MAX_TARGETS];
	em_duty_t duties[EM_MAX_TARGETS];
	size_t count;
} em_order_t;

/* first, which may be NULL, its fallbacks, and last_resort. No URI comes twice,
 * and a chain that is too long is cut short to leave room for the last.
 * The gateways of each are drawn by weight, from lot; with a lot of 0, the
 * heaviest comes first. Those beyond its fifth come after the fallbacks. */
em_order_t em_order_of(const em_psap_t *first, const em_psap_t *last_resort,
		em_occasion_t occasion, uint64_t lot);
em_duty_t em_psap_duty(const em_psap_t *psap, em_occasion_t occasion);
/* "up", "closed", "other-service" or "not-in-force". */
const char *em_duty_name(em_duty_t duty);

/* Whether its URI is a tel URI. */
bool em_psap_is_in_pstn(const em_psap_t *psap);
/* family is the network's: AF_INET, AF_INET6, or AF_UNSPEC if not known. */
em_hop_t em_hop_to(const em_psap_t *psap, bool has_ibcf, int family);
const char *em_hop_name(em_hop_t hop);

static inline bool em_hop_leads_to_psap(em_hop_t hop)
{
	return hop == EM_HOP_PSAP || hop == EM_HOP_IBCF || hop == EM_HOP_BGCF;
}

#endif
