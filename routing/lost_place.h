/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which of the caller's locations a LoST server is asked about. */
#ifndef EM_ROUTING_LOST_PLACE_H
#define EM_ROUTING_LOST_PLACE_H

#include "../location/lost.h"
#include "decision.h"

/* Fills in the best place, ranked as em_decide() ranks sources, and returns its
 * source. EM_SOURCE_DEFAULT if there is none, or if the tables give a PSAP for
 * a better source that has no position. */
em_source_t em_lost_choose_place(const em_tables_t *tables,
		const em_policy_t *policy, const em_service_t *service,
		const em_whereabouts_t *where, time_t now, em_lost_query_t *query);

#endif
