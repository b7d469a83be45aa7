/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "waiting.h"

#include "../../../core/xavp.h"

#include "transaction.h"

#include <stdalign.h>

#define MARGIN_MS 500
#define MAX_ROUTE 128

/* One block, which the xavp frees with the transaction. */
typedef struct
{
	sr_data_t holder;
	bool (*is_over)(const void *subject);
	const char *event;
	char route[MAX_ROUTE];
	alignas(void *) char subject[];
} waiter_t;

static str xavp_name = str_init("emergency_ims_wait");

static bool on_tick(tm_cell_t *t, void *context)
{
	const waiter_t *waiter = context;

	if(!waiter->is_over(waiter->subject))
		return true;
	if(t->flags & T_ASYNC_SUSPENDED)
		em_transaction_resume(
				t->hash_index, t->label, waiter->route, waiter->event);
	return false;
}

static void free_nothing(void *waiter, sr_xavp_sfree_f release)
{
	(void)waiter;
	(void)release;
}

em_result_t em_wait(sip_msg_t *request, const em_wait_t *wait, em_span_t route)
{
	waiter_t *waiter = shm_mallocxz(sizeof(*waiter) + wait->subject.len);
	sr_xval_t value = {.type = SR_XTYPE_DATA, .v.data = (sr_data_t *)waiter};
	em_result_t result;

	if(!waiter || !em_span_copy(route, waiter->route, sizeof(waiter->route))
			|| !xavp_add_value(&xavp_name, &value, NULL)) {
		em_free(&em_shm_alloc, waiter);
		return EM_NO_MEMORY;
	}
	waiter->holder = (sr_data_t){.p = waiter, .pfree = free_nothing};
	waiter->is_over = wait->is_over;
	waiter->event = wait->event;
	if(wait->subject.len)
		memcpy(waiter->subject, wait->subject.s, wait->subject.len);
	result = em_transaction_suspend(request, wait->within_ms + MARGIN_MS);
	if(result == EM_YES)
		em_transaction_watch(em_transaction(), on_tick, waiter);
	return result;
}
