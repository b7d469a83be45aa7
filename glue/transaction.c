/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "transaction.h"

#include "../../../core/kemi.h"
#include "../../../core/pt.h"
#include "../../../core/receive.h"
#include "../../../core/route.h"
#include "../../../core/timer.h"
#include "../../../modules/tm/timer.h"

#define NO_BLIND_BRANCH ((unsigned)-1)

/* It frees itself, and holds no reference: so nothing has to stop it. */
typedef struct
{
	struct timer_ln timer;
	unsigned hash_index, label;
	em_watcher_t *watcher;
	void *context;
} watch_t;

static void (*set_kill_reason)(enum kill_reason reason);

bool em_transaction_init(void)
{
	set_kill_reason = em_foreign_symbol("tm", "set_kr");
	if(!set_kill_reason)
		LM_ERR("this tm module has no set_kr()\n");
	return set_kill_reason != NULL;
}

void em_transaction_lock(tm_cell_t *t)
{
	if(atomic_get(&t->reply_locker_pid) == my_pid()) {
		t->reply_rec_lock_level++;
		return;
	}
	lock(&t->reply_mutex);
	atomic_set(&t->reply_locker_pid, my_pid());
}

void em_transaction_unlock(tm_cell_t *t)
{
	if(t->reply_rec_lock_level) {
		t->reply_rec_lock_level--;
		return;
	}
	atomic_set(&t->reply_locker_pid, 0);
	unlock(&t->reply_mutex);
}

static ticks_t on_tick(ticks_t now, struct timer_ln *timer, void *data)
{
	watch_t *watch = data;
	bool goes_on = false;
	tm_cell_t *t;

	(void)now;
	(void)timer;
	if(em_tm.t_lookup_ident(&t, watch->hash_index, watch->label) > 0) {
		em_transaction_lock(t);
		goes_on = t->uas.status < 200 && watch->watcher(t, watch->context);
		em_transaction_unlock(t);
		em_tm.unref_cell(t);
	}
	em_tm.t_sett(T_UNDEFINED, T_BR_UNDEFINED);
	if(!goes_on)
		shm_free(watch);
	return goes_on;
}

bool em_transaction_watch(tm_cell_t *t, em_watcher_t *watcher, void *context)
{
	watch_t *watch = shm_malloc(sizeof(*watch));

	if(!watch)
		return false;
	*watch = (watch_t){.hash_index = t->hash_index,
			.label = t->label,
			.watcher = watcher,
			.context = context};
	timer_init(&watch->timer, on_tick, watch, 0);
	if(timer_add(&watch->timer, 1) == 0)
		return true;
	shm_free(watch);
	return false;
}

/* Only the suspension gets this timer; the attempts start from the script's. */
em_result_t em_transaction_suspend(sip_msg_t *request, int ms)
{
	unsigned hash_index;
	unsigned label;
	ticks_t fr_timeout;
	tm_cell_t *t;
	int result = em_transaction() ? 1 : em_tm.t_newtran(request);

	if(result <= 0) /* 0: a retransmission, which tm has dealt with */
		return result ? EM_NO_MEMORY : EM_CANCELLED;
	t = em_transaction();
	em_transaction_lock(t);
	fr_timeout = t->fr_timeout;
	t->fr_timeout = MS_TO_TICKS((ticks_t)ms);
	result = em_tm.t_suspend(request, &hash_index, &label);
	t->fr_timeout = fr_timeout;
	em_transaction_unlock(t);
	if(result != 0)
		return result > 0 ? EM_CANCELLED : EM_NO_MEMORY;
	return EM_YES;
}

static struct action *native_route(const char *name)
{
	int index = route_lookup(&main_rt, (char *)name);

	return index < 0 ? NULL : main_rt.rlist[index];
}

int em_route_fixup(void **route, int position)
{
	(void)position;
	if(native_route(*route))
		return 0;
	LM_ERR("there is no route[%s]\n", (char *)*route);
	return -1;
}

static void go_on(unsigned hash_index, unsigned label, struct action *route,
		str *function, const char *event)
{
	str argument = em_str(em_span_z(event));

	/* Else tm ends a transaction whose route neither relays nor replies. */
	set_kill_reason(REQ_FWDED);
	if(route)
		em_tm.t_continue(hash_index, label, route);
	else
		em_tm.t_continue_cb(hash_index, label, function, &argument);
	ksr_msg_env_reset();
}

void em_transaction_resume(unsigned hash_index, unsigned label,
		const char *route, const char *event)
{
	str function = em_str(em_span_z(route));

	go_on(hash_index, label, native_route(route), &function, event);
}

static int latest_failure_route(const tm_cell_t *t)
{
	for(int i = t->nr_of_outgoings; i > 0; i--)
		if(t->uac[i - 1].on_failure || t->uac[i - 1].request.buffer)
			return t->uac[i - 1].on_failure;
	return 0;
}

/* tm runs a failure route only once every branch has ended, but it resumes a
 * suspended transaction at any time, and that needs no branch of its own. */
void em_transaction_run_failure_route(tm_cell_t *t)
{
	int route = latest_failure_route(t);
	bool is_kemi = sr_kemi_eng_get() != NULL;

	if(!route)
		return;
	if(!(t->flags & T_ASYNC_SUSPENDED)) {
		t->async_backup = (tm_async_state_t){.backup_route = FAILURE_ROUTE,
				.backup_branch = (unsigned)T_BR_UNDEFINED,
				.blind_uac = NO_BLIND_BRANCH};
		t->flags |= T_ASYNC_SUSPENDED;
	}
	t->on_failure = 0;
	go_on(t->hash_index, t->label, is_kemi ? NULL : failure_rt.rlist[route],
			is_kemi ? sr_kemi_cbname_lookup_idx(route) : NULL, "failure");
}

/* tm looks at fr_expire only when the timer that it had set goes off. */
void em_transaction_expire(tm_cell_t *t, int branch)
{
	struct retr_buf *request = &t->uac[branch].request;
	ticks_t now = get_ticks_raw();

	if(!request->t_active || (request->flags & F_RB_DEL_TIMER)
			|| TICKS_LE(request->fr_expire, now)
			|| timer_del(&request->timer) < 0 || !request->t_active)
		return;
	request->fr_expire = now;
	timer_reinit(&request->timer);
	request->timer.flags &= ~F_TIMER_FAST;
	timer_add(&request->timer, 1);
}
