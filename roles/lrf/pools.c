/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pools.h"

#include "../../base/digest.h"
#include "../../glue/counters.h"
#include "../../glue/events.h"
#include "../../glue/snapshot.h"
#include "ledger.h"
#include "settings.h"

#define ALARM_INTERVAL_S 60
#define ALARM_SLOTS 1024

static time_t *alarmed_at; /* in shared memory, by a hash of the PSAP's id */

bool em_lrf_pools_init(void)
{
	alarmed_at = shm_mallocxz(ALARM_SLOTS * sizeof(*alarmed_at));
	return alarmed_at != NULL;
}

void em_lrf_report_exhausted(const em_call_t *call, const em_target_t *target)
{
	time_t *latest = &alarmed_at[em_digest(0, target->id) % ALARM_SLOTS];
	time_t before = __atomic_load_n(latest, __ATOMIC_RELAXED);
	time_t now = time(NULL);
	em_error_t reason;

	em_fail(&reason, "no key is free for PSAP %.*s", EM_FMT(target->id));
	em_count(EM_COUNT_LRF_KEYS_EXHAUSTED);
	em_call_warn(call, "%s, which gets the caller's identity", reason.text);
	if((now >= before + ALARM_INTERVAL_S || now < before)
			&& __atomic_compare_exchange_n(latest, &before, now, false,
					__ATOMIC_RELAXED, __ATOMIC_RELAXED))
		em_event_alarm_now(reason.text);
}

static void add_pool(rpc_t *rpc, void *context, const em_psap_t *psap)
{
	str id = em_str(psap->id);
	str keys = em_str(psap->keys);
	em_pool_use_t use;
	em_error_t error;
	em_pool_t pool;
	void *item;

	em_pool_parse(psap->keys, &pool, &error);
	em_ledger_lock();
	use = em_ledger_use(&pool);
	em_ledger_unlock();
	if(rpc->add(context, "{", &item) == 0)
		rpc->struct_add(item, "SSddddd", "psap", &id, "keys", &keys, "size",
				(int)pool.size, "share", (int)use.own, "in_use",
				(int)use.in_use, "resting", (int)use.resting, "free",
				(int)use.free);
}

void em_rpc_keys(rpc_t *rpc, void *context)
{
	em_snapshot_t *snapshot;

	if(!em_lrf_settings.lrf) {
		rpc->fault(context, 404, "this node is no LRF");
		return;
	}
	snapshot = em_snapshot_hold();
	for(size_t i = 0; i < em_tables_counts(snapshot->tables).psaps; i++)
		if(em_tables_psap(snapshot->tables, i)->keys.len)
			add_pool(rpc, context, em_tables_psap(snapshot->tables, i));
	em_snapshot_release(snapshot);
}
