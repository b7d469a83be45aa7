/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A list of subscriptions, and the process that sends their requests, so that
 * no SIP worker does. Only that process takes one off the list. */
#ifndef EM_GLUE_AGENDA_H
#define EM_GLUE_AGENDA_H

#include "../../../core/locking.h"

#include "subscription.h"

/* In shared memory. The lock covers the subscriptions too. */
typedef struct
{
	gen_lock_t lock;
	em_subscription_t *first, **end; /* the oldest comes first */
	size_t count;
	int bell;
	bool has_rung;
} em_agenda_t;

/* In mod_init; also reserves the process. NULL on failure. */
em_agenda_t *em_agenda_new(void);
/* Asks for a round soon. It needs no lock, and never waits. */
void em_agenda_ring(em_agenda_t *agenda);

/* These need the lock. */

bool em_agenda_is_full(const em_agenda_t *agenda);
void em_agenda_add(em_agenda_t *agenda, em_subscription_t *subscription);
/* The one to which this request belongs, or NULL. */
void *em_agenda_find(const em_agenda_t *agenda, sip_msg_t *request);
/* The one that awaited this result and now no longer does, or NULL. */
void *em_agenda_take_result(
		const em_agenda_t *agenda, const struct tmcb_params *result);

/* Called under the lock. After false the subscription is freed. */
typedef bool em_agenda_step_t(em_subscription_t *subscription, int64_t now_ms);
/* The process: several rounds a second, and never returns. `each_second` runs
 * without the lock. */
void em_agenda_run(em_agenda_t *agenda, em_agenda_step_t *step,
		void (*each_second)(int64_t now_ms));

#endif
