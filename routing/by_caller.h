/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The last source before the default: who calls, and from which network. */
#ifndef EM_ROUTING_BY_CALLER_H
#define EM_ROUTING_BY_CALLER_H

#include "../tables/callers.h"
#include "decision.h"

/* Each list is in the order in which it is tried. Points into the request. */
typedef struct
{
	em_span_t identities[4];
	size_t identity_count;
	em_ip_t addresses[6];
	size_t address_count;
} em_caller_t;

/* The asserted identities, or From if there is none; then the address of each
 * Via, from the caller's on. source, which may be empty, is where the request
 * came from. */
em_caller_t em_caller_of(em_span_t headers, em_span_t source);
/* A sip or tel URI, or an IP address. */
bool em_caller_add(em_caller_t *caller, em_span_t text);

typedef enum
{
	EM_CALLER_UNKNOWN,
	EM_CALLER_ITSELF,
	/* The row is of a proxy on its way: good for a PSAP, not for responders. */
	EM_CALLER_BEHIND
} em_caller_match_t;

/* Its row of callers.csv. An identity comes before a network. */
em_caller_match_t em_caller_find(const em_tables_t *tables,
		const em_caller_t *caller, em_occasion_t occasion,
		em_caller_row_t *row);
/* Amends a decision for the default. The row's location may give no PSAP
 * either, and then only the reason changes. */
void em_decide_by_row(const em_tables_t *tables, const em_policy_t *policy,
		em_occasion_t occasion, const em_caller_row_t *row,
		em_decision_t *decision);
/* Both of the above, unless the decision has a PSAP already. */
em_caller_match_t em_decide_by_caller(const em_tables_t *tables,
		const em_policy_t *policy, em_occasion_t occasion,
		const em_caller_t *caller, em_caller_row_t *row,
		em_decision_t *decision);

#endif
