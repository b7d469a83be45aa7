/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Looks each source of a location up in its table. The em_try
 * functions are true once they have chosen a PSAP. */
#ifndef EM_ROUTING_SOURCES_H
#define EM_ROUTING_SOURCES_H

#include "../base/buf.h"
#include "../tables/inspect.h"
#include "decision.h"

typedef struct
{
	const em_tables_t *tables;
	const em_policy_t *policy;
	const em_service_t *service;
	const em_whereabouts_t *where;
	time_t now;
	bool may_use_location; /* step 5A */
	em_decision_t *decision;
	em_buf_t reason; /* of the winner */
	em_buf_t passed; /* why others did not win */
	bool waits[EM_SOURCE_DEFAULT];
} em_deciding_t;

/* Notes why the subject gave no PSAP. Always false. */
bool em_pass_over(em_deciding_t *d, const char *subject, const char *why);
/* Takes the PSAP with this index, and begins the reason. Always true. */
bool em_choose(em_deciding_t *d, uint32_t psap, const em_service_t *service,
		const char *subject, const char *why);

bool em_try_point(em_deciding_t *d, em_point_t point, const char *subject);
bool em_try_shape(em_deciding_t *d);
bool em_try_address(em_deciding_t *d);
bool em_try_accesses(em_deciding_t *d, bool network_provided);
bool em_try_last_cell(em_deciding_t *d);
/* Whether the row that the address matches holds for its whole country. */
bool em_matches_a_whole_country(const em_deciding_t *d);

/* Where the tables put a cell or an access point, for a LoST query. */
bool em_access_position_for(const em_tables_t *tables,
		const em_access_t *access, em_occasion_t occasion,
		em_point_t *position);
/* The same for a plain emergency call at this moment. */
bool em_access_position(const em_tables_t *tables, const em_access_t *access,
		em_point_t *position);

#endif
