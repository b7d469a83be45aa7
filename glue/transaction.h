/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the module does to a transaction beyond tm's ordinary course. */
#ifndef EM_GLUE_TRANSACTION_H
#define EM_GLUE_TRANSACTION_H

#include "../../../core/dset.h"

#include "kamailio.h"

bool em_transaction_init(void);

/* tm's reply lock. It is re-entrant, but tm does not export it. */
void em_transaction_lock(tm_cell_t *t);
void em_transaction_unlock(tm_cell_t *t);

/* Called on each tick of Kamailio's clock, in the timer process and under the
 * reply lock, until it returns false or the transaction has its final reply. */
typedef bool em_watcher_t(tm_cell_t *t, void *context);
/* context must last as long as the transaction. */
bool em_transaction_watch(tm_cell_t *t, em_watcher_t *watcher, void *context);

/* Makes the transaction if need be. If it is not resumed within ms, its failure
 * route runs. EM_YES, EM_CANCELLED or EM_NO_MEMORY. */
em_result_t em_transaction_suspend(sip_msg_t *request, int ms);
/* Refuses, at start-up, an argument that names no route of the native script.
 */
int em_route_fixup(void **route, int position);
/* route names such a route, or a KEMI function, whose argument is `event`. */
void em_transaction_resume(unsigned hash_index, unsigned label,
		const char *route, const char *event);

/* These two need the reply lock. */

/* Runs the latest branch's failure route now, though branches are open or the
 * transaction is suspended. */
void em_transaction_run_failure_route(tm_cell_t *t);
/* Has tm time an open branch out on its next tick. */
void em_transaction_expire(tm_cell_t *t, int branch);

/* Sent, and without a final reply or a time-out. */
static inline bool em_branch_is_open(const tm_cell_t *t, int branch)
{
	return t->uac[branch].request.buffer && t->uac[branch].last_received < 200;
}

static inline int em_branches_left(const tm_cell_t *t)
{
	return (int)sr_dst_max_branches - (t ? t->nr_of_outgoings : 0);
}

#endif
