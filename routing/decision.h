/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which PSAP answers (24.229 5.11.2 steps 5A and 6). Does not allocate. */
#ifndef EM_ROUTING_DECISION_H
#define EM_ROUTING_DECISION_H

#include "../location/whereabouts.h"
#include "../sip/service.h"
#include "../tables/tables.h"

#include <time.h>

#define EM_MAX_DISTANCE_M 100000

typedef enum
{
	EM_SOURCE_GEODETIC,
	EM_SOURCE_CIVIC,
	EM_SOURCE_NETWORK_ACCESS,
	EM_SOURCE_UE_ACCESS,
	EM_SOURCE_LAST_CELL,
	EM_SOURCE_DEFAULT,
	/* Decided by a server, never by em_decide(). */
	EM_SOURCE_LRF,
	EM_SOURCE_LOST,
	/* By em_decide_by_caller(), and by the script. */
	EM_SOURCE_CALLER,
	EM_SOURCE_SCRIPT,
	EM_SOURCES
} em_source_t;

/* When location from Geolocation may be routed on. */
typedef enum
{
	EM_ROUTING_STRICT,    /* "strict": only with yes (step 5A) */
	EM_ROUTING_UNLESS_NO, /* "unless-no" */
	EM_ROUTING_ALWAYS     /* "always" (RFC 6881 9.3) */
} em_routing_rule_t;

typedef struct
{
	em_source_t order[EM_SOURCE_DEFAULT];
	size_t order_count;
	em_routing_rule_t geolocation_routing;
	double max_radius_m;     /* a vaguer shape yields to a known cell */
	double max_distance_m;   /* from an area, of a caller who is in none */
	uint32_t max_cell_age_s; /* of Cellular-Network-Info */
} em_policy_t;

typedef struct
{
	const em_psap_t *psap; /* in the tables; NULL means default_psap */
	em_source_t source;
	em_service_t service;      /* the one that matched */
	bool left_location_unused; /* by policy, or as it was not fetched */
	/* What won, and why earlier sources did not. Goes into logs, so it holds
	 * no coordinates, address or access identifier. Never empty. */
	char reason[384];
} em_decision_t;

em_policy_t em_policy_default(void);
/* "geodetic,civic,network-access,ue-access,last-cell" */
int em_policy_set_order(em_policy_t *policy, em_span_t list, em_error_t *error);
int em_policy_set_routing(
		em_policy_t *policy, em_span_t rule, em_error_t *error);
/* Step 5A. */
bool em_policy_allows_geolocation(
		const em_policy_t *policy, em_consent_t consent);

/* Those five names, then "default", "lrf", "lost", "caller", "script". */
const char *em_source_name(em_source_t source);

/* now is held against the areas' Effective and Expire. */
void em_decide(const em_tables_t *tables, const em_policy_t *policy,
		const em_service_t *service, const em_whereabouts_t *where, time_t now,
		em_decision_t *decision);

#endif
