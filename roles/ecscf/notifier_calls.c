/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "notifier_calls.h"

#include "../../base/clock.h"
#include "../../base/digest.h"
#include "notifier_settings.h"

#include <sys/random.h>

#define BUCKETS 2048
#define ENDED_FOR_MS (3600 * 1000L)
#define TRYING_FOR_MS (1800 * 1000L) /* then its outcome was never seen */
/* Then no further call is added: Kamailio's own TCP buffer takes 16 kB. */
#define ENOUGH_BYTES 6144

typedef struct
{
	em_pass_t *first;
	uint64_t change;
} bucket_t;

static em_agenda_t *subscribers;
static struct
{
	gen_lock_t lock;
	uint64_t salt;
	uint64_t changes;
	uint64_t forgotten; /* the latest change that can no longer be told */
	em_pass_t *oldest, *newest;
	em_pass_t *first_ended, *last_ended;
	int ended;
	bucket_t buckets[BUCKETS];
} * calls;

bool em_calls_init(em_agenda_t *agenda)
{
	subscribers = agenda;
	calls = shm_mallocxz(sizeof(*calls));
	return calls && lock_init(&calls->lock)
		   && getentropy(&calls->salt, sizeof(calls->salt)) == 0;
}

bool em_calls_are_followed(void)
{
	return calls != NULL;
}

static bucket_t *bucket_of(em_span_t call_id)
{
	return &calls->buckets[em_digest(calls->salt, call_id) % BUCKETS];
}

static void queue_ended(em_pass_t *pass)
{
	*(calls->ended ? &calls->last_ended->next_ended : &calls->first_ended) =
			pass;
	calls->last_ended = pass;
	calls->ended++;
}

static void add(em_pass_t *pass)
{
	bucket_t *bucket = bucket_of(pass->call_id);

	pass->change = bucket->change = ++calls->changes;
	pass->changed_ms = em_clock_ms();
	if(!pass->id)
		pass->id = calls->salt + pass->change; /* unlike any of another run */
	pass->next_in_bucket = bucket->first;
	bucket->first = pass;
	pass->older = calls->newest;
	pass->newer = NULL;
	*(pass->older ? &pass->older->newer : &calls->oldest) = pass;
	calls->newest = pass;
	if(pass->phase == EM_DIALOG_TERMINATED)
		queue_ended(pass);
}

static void take_out(em_pass_t *pass)
{
	em_pass_t **link = &bucket_of(pass->call_id)->first;

	while(*link != pass)
		link = &(*link)->next_in_bucket;
	*link = pass->next_in_bucket;
	*(pass->older ? &pass->older->newer : &calls->oldest) = pass->newer;
	*(pass->newer ? &pass->newer->older : &calls->newest) = pass->older;
}

static void forget(em_pass_t *pass)
{
	take_out(pass);
	shm_free(pass);
}

static void forget_ended(int64_t now_ms)
{
	while(calls->ended > em_notifier_settings.ended_calls
			|| (calls->ended
					&& now_ms - calls->first_ended->changed_ms
							   > ENDED_FOR_MS)) {
		em_pass_t *pass = calls->first_ended;

		calls->first_ended = pass->next_ended;
		calls->ended--;
		calls->forgotten = pass->change;
		forget(pass);
	}
}

static void finish_change(void)
{
	forget_ended(em_clock_ms());
	lock_release(&calls->lock);
	em_agenda_ring(subscribers);
}

void em_calls_put(const em_call_t *call, em_pass_t *pass, bool only_replace)
{
	em_pass_t *old;

	lock_get(&calls->lock);
	old = bucket_of(pass->call_id)->first;
	while(old
			&& !(old->call == call
					&& em_span_equal(old->call_id, pass->call_id)))
		old = old->next_in_bucket;
	if(old) {
		pass->id = old->id;
		take_out(old);
	}
	if(old || !only_replace)
		add(pass);
	else
		old = pass;
	finish_change();
	em_free(&em_shm_alloc, old);
}

void em_calls_put_beside(em_pass_t *pass)
{
	bool is_of_known_call = false;
	bool is_new = true;

	lock_get(&calls->lock);
	for(const em_pass_t *each = bucket_of(pass->call_id)->first; each;
			each = each->next_in_bucket)
		if(em_span_equal(each->call_id, pass->call_id)) {
			is_of_known_call |= each->phase == EM_DIALOG_CONFIRMED;
			is_new &= !em_span_equal(each->psap_tag, pass->psap_tag);
		}
	if(is_of_known_call && is_new) {
		add(pass);
		pass = NULL;
	}
	finish_change();
	em_free(&em_shm_alloc, pass);
}

static void end(em_pass_t *pass, const char *event)
{
	pass->phase = EM_DIALOG_TERMINATED;
	pass->end = event;
	take_out(pass);
	add(pass);
}

/* Whether the call is known. A BYE to a second PSAP that answered ends nothing.
 */
static bool end_by_bye(em_span_t call_id, em_span_t from, em_span_t to)
{
	bool is_known = false;

	for(em_pass_t *pass = bucket_of(call_id)->first, *next; pass; pass = next) {
		bool is_from_caller = em_span_equal(pass->caller_tag, from);
		bool is_its_dialog =
				em_span_equal(pass->psap_tag, is_from_caller ? to : from);

		next = pass->next_in_bucket;
		if(!em_span_equal(pass->call_id, call_id)
				|| !(is_from_caller || em_span_equal(pass->caller_tag, to)))
			continue;
		is_known |= is_its_dialog || pass->phase != EM_DIALOG_TERMINATED;
		if(is_its_dialog && pass->phase == EM_DIALOG_CONFIRMED)
			end(pass, is_from_caller ? "local-bye" : "remote-bye");
	}
	return is_known;
}

void em_calls_end(sip_msg_t *bye)
{
	em_span_t call_id = em_call_id(bye);
	em_span_t from = em_from_tag(bye);
	em_span_t to = em_to_tag(bye);
	em_pass_t *pass;

	lock_get(&calls->lock);
	if(!end_by_bye(call_id, from, to) && (pass = em_pass_of_bye(bye)))
		add(pass);
	finish_change();
}

/* A call that outlives dialog_lifetime may still be up, so no end is reported.
 */
static void sweep_live(
		em_pass_t *pass, int64_t now_ms, em_time_left_t *time_left)
{
	unsigned left_s;

	if(now_ms - pass->changed_ms
			> (pass->phase == EM_DIALOG_CONFIRMED
							? em_settings.dialog_lifetime * 1000L
							: TRYING_FOR_MS)) {
		forget(pass);
	} else if(time_left && pass->phase == EM_DIALOG_CONFIRMED
			  && now_ms >= pass->timer_due_ms) {
		left_s = time_left(pass);
		pass->timer_due_ms = now_ms + left_s * 1000L;
		if(!left_s)
			end(pass, "timeout");
	}
}

void em_calls_sweep(int64_t now_ms, em_time_left_t *time_left)
{
	lock_get(&calls->lock);
	for(em_pass_t *pass = calls->newest, *older; pass; pass = older) {
		older = pass->older;
		if(pass->phase != EM_DIALOG_TERMINATED)
			sweep_live(pass, now_ms, time_left);
	}
	forget_ended(now_ms);
	lock_release(&calls->lock);
}

/* The LRF knows only the caller's tag, and 24.229 has it in to-tag. */
static bool has_tag(const em_pass_t *pass, em_span_t tag)
{
	return !tag.len || em_span_equal(tag, pass->caller_tag)
		   || em_span_equal(tag, pass->psap_tag);
}

static em_news_t tell_one_call(const em_subscription_t *subscription,
		const em_place_t *place, em_buf_t *out)
{
	const em_pass_t *pass = bucket_of(subscription->watched_id)->first;
	bool has_changed = !place->has_begun;
	bool is_live = false;

	for(; pass && out->len < ENOUGH_BYTES; pass = pass->next_in_bucket) {
		if(!em_span_equal(pass->call_id, subscription->watched_id)
				|| !has_tag(pass, subscription->watched_tag)
				|| !has_tag(pass, subscription->watched_peer_tag))
			continue;
		has_changed |= pass->change > place->told;
		is_live |= pass->phase != EM_DIALOG_TERMINATED;
		em_pass_write(pass, out);
	}
	if(!has_changed)
		return EM_NEWS_NONE;
	if(pass)
		return EM_NEWS_PARTIAL;
	return out->len && !is_live ? EM_NEWS_LAST : EM_NEWS_FULL;
}

static em_news_t tell_live_calls(em_place_t *place, em_buf_t *out)
{
	const em_pass_t *pass = calls->oldest;

	for(; pass
			&& (out->len < ENOUGH_BYTES || pass->phase == EM_DIALOG_TERMINATED);
			pass = pass->newer)
		if(pass->phase != EM_DIALOG_TERMINATED)
			em_pass_write(pass, out);
	place->begun_at = calls->changes;
	place->live_told = pass ? pass->change - 1 : calls->changes;
	return pass ? EM_NEWS_PARTIAL : EM_NEWS_FULL;
}

static em_news_t tell_changes(em_place_t *place, em_buf_t *out)
{
	const em_pass_t *pass = NULL;

	if(calls->forgotten > place->told && calls->forgotten > place->begun_at)
		return EM_NEWS_MISSED;
	for(const em_pass_t *each = calls->newest;
			each && each->change > place->told; each = each->older)
		pass = each;
	for(; pass && out->len < ENOUGH_BYTES; pass = pass->newer) {
		if(pass->phase == EM_DIALOG_TERMINATED
				|| pass->change > place->live_told)
			em_pass_write(pass, out);
		place->told = pass->change;
	}
	return out->len ? EM_NEWS_PARTIAL : EM_NEWS_NONE;
}

em_news_t em_calls_tell(
		const em_subscription_t *subscription, em_place_t *place, em_buf_t *out)
{
	em_news_t news = EM_NEWS_NONE;

	lock_get(&calls->lock);
	if(!subscription->watched_id.len) {
		news = place->has_begun ? tell_changes(place, out)
								: tell_live_calls(place, out);
	} else if(!place->has_begun
			  || bucket_of(subscription->watched_id)->change > place->told) {
		news = tell_one_call(subscription, place, out);
		place->told = calls->changes;
	}
	lock_release(&calls->lock);
	place->has_begun = true;
	return news;
}
