/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "agenda.h"

#include "../../../core/cfg/cfg_struct.h"
#include "../../../core/receive.h"

#include "../base/clock.h"
#include "lookup/process.h"

#include <poll.h>
#include <sys/eventfd.h>

#define MOST_SUBSCRIPTIONS 10000
#define ROUND_MS 250
/* Lets changes gather, and keeps a burst within the other end's buffers. */
#define PAUSE_MS 5
#define REQUESTS_IN_A_BURST 16

em_agenda_t *em_agenda_new(void)
{
	em_agenda_t *agenda = shm_mallocxz(sizeof(*agenda));

	if(!agenda || !lock_init(&agenda->lock))
		return NULL;
	agenda->end = &agenda->first;
	agenda->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	em_processes_reserve(1);
	return agenda->bell < 0 ? NULL : agenda;
}

void em_agenda_ring(em_agenda_t *agenda)
{
	if(__atomic_load_n(&agenda->count, __ATOMIC_RELAXED)
			&& !__atomic_exchange_n(&agenda->has_rung, true, __ATOMIC_ACQ_REL))
		eventfd_write(agenda->bell, 1);
}

bool em_agenda_is_full(const em_agenda_t *agenda)
{
	return agenda->count >= MOST_SUBSCRIPTIONS;
}

void em_agenda_add(em_agenda_t *agenda, em_subscription_t *subscription)
{
	*agenda->end = subscription;
	agenda->end = &subscription->next;
	agenda->count++;
	em_agenda_ring(agenda);
}

void *em_agenda_find(const em_agenda_t *agenda, sip_msg_t *request)
{
	em_span_t call_id = em_call_id(request);
	em_subscription_t *each = agenda->first;

	while(each
			&& !(em_span_equal(each->call_id, call_id)
					&& em_subscription_owns(each, request)))
		each = each->next;
	return each;
}

void *em_agenda_take_result(
		const em_agenda_t *agenda, const struct tmcb_params *result)
{
	em_subscription_t *each = agenda->first;

	while(each && each->awaited != (uintptr_t)*result->param)
		each = each->next;
	if(!each)
		return NULL;
	each->awaited = 0;
	if(result->rpl && result->rpl != FAKED_REPLY)
		em_subscription_note_vector(each, result->rpl);
	return each;
}

static void take_off(em_agenda_t *agenda, em_subscription_t **link)
{
	em_subscription_t *gone = *link;

	*link = gone->next;
	if(!gone->next)
		agenda->end = link;
	agenda->count--;
	em_subscription_free(gone);
}

/* Workers get the lock between any two subscriptions. */
static void do_round(em_agenda_t *agenda, em_agenda_step_t *step)
{
	unsigned requests = 0;

	lock_get(&agenda->lock);
	for(em_subscription_t **link = &agenda->first; *link;) {
		em_subscription_t *each = *link;
		unsigned cseq = each->cseq;
		bool stays = step(each, em_clock_ms());
		bool has_sent = each->cseq != cseq;

		if(stays)
			link = &each->next;
		else
			take_off(agenda, link);
		lock_release(&agenda->lock);
		if(has_sent && ++requests % REQUESTS_IN_A_BURST == 0)
			poll(NULL, 0, PAUSE_MS);
		lock_get(&agenda->lock);
	}
	lock_release(&agenda->lock);
}

static void await_bell(em_agenda_t *agenda, int ms)
{
	struct pollfd bell = {.fd = agenda->bell, .events = POLLIN};
	eventfd_t rings;

	poll(&bell, 1, ms);
	poll(NULL, 0, PAUSE_MS);
	eventfd_read(agenda->bell, &rings);
	__atomic_store_n(&agenda->has_rung, false, __ATOMIC_SEQ_CST);
}

void em_agenda_run(em_agenda_t *agenda, em_agenda_step_t *step,
		void (*each_second)(int64_t now_ms))
{
	const int64_t started = em_clock_ms();

	for(int64_t due = 0;;) {
		int64_t now = em_clock_ms();
		bool is_new = now < started + 1000; /* names are being resolved */

		cfg_update();
		if(now >= due) {
			due = is_new ? now : now + 1000;
			each_second(now);
		}
		do_round(agenda, step);
		ksr_msg_env_reset();
		await_bell(agenda, is_new ? 0 : ROUND_MS);
	}
}
