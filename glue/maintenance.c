/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "maintenance.h"

#include "../../../core/locking.h"
#include "../../../core/timer.h"

#include "gateways.h"
#include "health.h"
#include "kamailio.h"
#include "snapshot.h"

#define MOST 4096

typedef struct listed_outage
{
	struct listed_outage *next;
	em_outage_t outage;
	char name[];
} item_t;

static struct
{
	gen_lock_t lock;
	item_t *first;
	size_t count;
	em_period_t calm; /* no window starts or ends within it */
} * list;

static bool is_included(const em_outage_t *outage)
{
	for(const item_t *item = list->first; item; item = item->next)
		if(em_span_equal(item->outage.name, outage->name)
				&& item->outage.period.start <= outage->period.start
				&& item->outage.period.end >= outage->period.end)
			return true;
	return false;
}

static int insert(const em_outage_t *outage, em_error_t *error)
{
	item_t **place = &list->first;
	item_t *item;

	if(list->count == MOST)
		return em_fail(error, "there are %d windows already", MOST);
	item = shm_malloc(sizeof(*item) + outage->name.len);
	if(!item)
		return em_fail(error, "out of shared memory");
	memcpy(item->name, outage->name.s, outage->name.len);
	item->outage = (em_outage_t){
			em_span(item->name, outage->name.len), outage->period};
	while(*place && (*place)->outage.period.start <= outage->period.start)
		place = &(*place)->next;
	item->next = *place;
	*place = item;
	list->count++;
	return 0;
}

int em_maintenance_add(const em_outage_t *outage, em_error_t *error)
{
	int result;

	lock_get(&list->lock);
	result = is_included(outage) ? 0 : insert(outage, error);
	lock_release(&list->lock);
	return result;
}

static size_t sift(em_outage_test_t test, void *context)
{
	size_t before = list->count;

	for(item_t **place = &list->first; *place;) {
		item_t *item = *place;

		if(!test(&item->outage, context)) {
			place = &item->next;
			continue;
		}
		*place = item->next;
		shm_free(item);
		list->count--;
	}
	return before - list->count;
}

size_t em_maintenance_sift(em_outage_test_t test, void *context)
{
	size_t removed;

	lock_get(&list->lock);
	removed = sift(test, context);
	lock_release(&list->lock);
	return removed;
}

static void mark(const em_tables_t *tables, em_span_t name)
{
	em_psap_t first;

	if(!em_gateways_of(tables, name, &first))
		first = (em_psap_t){.uri = name};
	for(const em_psap_t *each = &first; each; each = each->next_gateway) {
		em_health_t *health = em_health_find(each->uri);

		if(health)
			health->is_marked = true;
	}
}

/* True if the window is over. */
static bool take_effect(const em_outage_t *outage, void *tables)
{
	int64_t now = list->calm.start;
	bool is_open = em_period_holds(outage->period, now);
	int64_t change = is_open ? outage->period.end : outage->period.start;

	if(outage->period.end <= now)
		return true;
	if(is_open)
		mark(tables, outage->name);
	if(change < list->calm.end)
		list->calm.end = change;
	return false;
}

static void follow_mark(em_health_t *psap)
{
	psap->out_of_service = psap->is_marked;
	psap->is_marked = false;
}

/* Gives the lock back. */
static void apply_and_unlock(void)
{
	em_snapshot_t *snapshot = em_snapshot_hold();

	list->calm = (em_period_t){time(NULL), EM_FOR_EVER};
	sift(take_effect, snapshot->tables);
	em_health_for_each(follow_mark);
	lock_release(&list->lock);
	em_snapshot_release(snapshot);
}

void em_maintenance_apply(void)
{
	lock_get(&list->lock);
	apply_and_unlock();
}

void em_maintenance_settle(void)
{
	em_maintenance_apply();
	em_health_for_each(em_health_announce);
}

/* The timer process serves calls too, so it does not wait for the lock. */
static void on_second(unsigned ticks, void *unused)
{
	static unsigned settled;
	em_snapshot_t *snapshot = em_snapshot_hold();
	unsigned generation = snapshot->generation;

	(void)ticks;
	(void)unused;
	em_snapshot_release(snapshot);
	if((generation == settled && em_period_holds(list->calm, time(NULL)))
			|| lock_try(&list->lock) != 0)
		return;
	settled = generation;
	apply_and_unlock();
	em_health_for_each(em_health_announce);
}

bool em_maintenance_init(void)
{
	list = shm_mallocxz(sizeof(*list));
	return list && lock_init(&list->lock)
		   && register_timer(on_second, NULL, 1) >= 0;
}
