/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "subscriber_send.h"

#include "../../base/clock.h"
#include "../../glue/lookup/process.h"
#include "../../glue/tls_name.h"
#include "../../location/dialog_info.h"
#include "../../sip/uri.h"
#include "records.h"
#include "settings.h"
#include "subscriber_settings.h"

#define ALL_DIALOGS_S 600000
#define ONE_DIALOG_S 86400
/* tm would wait far longer, even for a connection that was refused. */
#define PATIENCE_MS 4000
#define RETRY_MS 1000

static unsigned seconds_to_ask(const em_watch_t *watch)
{
	if(watch->is_over)
		return 0;
	return watch->subscription.watched_id.len ? ONE_DIALOG_S : ALL_DIALOGS_S;
}

void em_watch_granted(em_watch_t *watch, uint64_t seconds)
{
	int64_t half_ms =
			(int64_t)(seconds < ALL_DIALOGS_S ? seconds : ALL_DIALOGS_S) * 500;
	int64_t due_ms =
			em_clock_ms() + (half_ms > RETRY_MS / 2 ? half_ms : RETRY_MS / 2);

	if(due_ms < watch->renew_ms)
		watch->renew_ms = due_ms;
}

void em_watch_lost(em_watch_t *watch)
{
	watch->state = EM_WATCH_IDLE;
	watch->subscription.awaited = 0;
	em_subscription_keep(&watch->subscription.call_id, EM_NO_SPAN);
	watch->ecscf->losses += watch->is_check;
	watch->is_check = false;
	em_agenda_ring(em_watches);
}

static void put_off_check(em_ecscf_t *ecscf, int64_t now_ms)
{
	ecscf->check_due_ms =
			now_ms + em_subscriber_settings.lrf_check_interval * 1000L;
}

/* One call's NOTIFY says nothing of the subscriptions that are older. */
void em_watch_heard(em_watch_t *watch)
{
	watch->state = EM_WATCH_ACTIVE;
	watch->ecscf->is_failing = false;
	if(!watch->subscription.watched_id.len)
		put_off_check(watch->ecscf, em_clock_ms());
}

static void fail(em_watch_t *watch, const char *why)
{
	em_ecscf_complain(watch->ecscf, why);
	watch->ecscf->is_failing = true;
	em_watch_lost(watch);
}

static bool is_refusal_of_one_call(const em_watch_t *watch, int status)
{
	return watch->subscription.watched_id.len && status / 100 == 4
		   && status != 408;
}

/* Asked again and again, it would take the turn of every later call. */
static void give_up(em_watch_t *watch, const char *why)
{
	em_ecscf_complain(watch->ecscf, why);
	watch->is_over = true;
	watch->is_check = false;
	em_watch_lost(watch);
}

static void take_result(em_watch_t *watch, int status, sip_msg_t *reply)
{
	char why[32];
	uint64_t seconds;

	if(status == 481 && watch->state == EM_WATCH_ACTIVE) {
		if(watch->is_check)
			em_ecscf_complain(
					watch->ecscf, "it was forgotten, and is made anew");
		watch->ecscf->is_failing = false;
		em_watch_lost(watch);
	} else if(status >= 300) {
		(void)snprintf(why, sizeof(why), "it failed with %d", status);
		if(is_refusal_of_one_call(watch, status))
			give_up(watch, why);
		else
			fail(watch, why);
	} else {
		watch->ecscf->is_failing &= watch->state != EM_WATCH_ACTIVE;
		if(em_span_to_uint(
				   em_header_value(em_message_of(reply).headers, "Expires"), 10,
				   &seconds))
			em_watch_granted(watch, seconds);
	}
}

static void on_result(tm_cell_t *t, int type, struct tmcb_params *result)
{
	em_watch_t *watch;

	(void)t;
	(void)type;
	lock_get(&em_watches->lock);
	watch = em_agenda_take_result(em_watches, result);
	if(watch)
		take_result(watch, result->code, result->rpl);
	lock_release(&em_watches->lock);
}

static bool transmit(em_watch_t *watch, em_span_t headers)
{
	em_name_t name;
	bool is_sent;

	if(watch->subscription.to.transport == EM_TLS
			&& em_name_of_uri(watch->ecscf->uri, &name)
			&& em_host_family(em_span_z(name.host)) == AF_UNSPEC)
		em_tls_expect(name.host);
	is_sent = em_subscription_send(&watch->subscription,
			&(em_subscription_request_t){"SUBSCRIBE", headers, EM_NO_SPAN,
					em_lrf_settings.ioi, on_result});
	em_tls_expect("");
	return is_sent;
}

/* The full state also renews the records of calls that last long. */
static void subscribe(em_watch_t *watch, bool wants_state, int64_t now_ms)
{
	char storage[1280];
	em_buf_t headers = em_buf_fixed(storage, sizeof(storage));

	em_buf_printf(&headers,
			"Expires: %u\r\nAccept: " EM_DIALOG_INFO_TYPE "\r\n",
			seconds_to_ask(watch));
	if(wants_state)
		watch->renew_ms =
				now_ms + em_lrf_settings.lrf_call_lifetime * 1000L / 3;
	else if(watch->subscription.etag.len)
		em_buf_add_header(
				&headers, "Suppress-If-Match", watch->subscription.etag);
	watch->sent_ms = now_ms;
	watch->losses = watch->ecscf->losses;
	if(!transmit(watch, em_buf_span(&headers)))
		fail(watch, "no SUBSCRIBE could be sent");
}

/* A subscription to one dialog is addressed to the caller. */
static bool keep_route(em_watch_t *watch)
{
	char storage[EM_MAX_DESTINATION_URI + 8];
	em_buf_t route = em_buf_fixed(storage, sizeof(storage));

	if(watch->subscription.watched_id.len) {
		em_buf_add_char(&route, '<');
		em_destination_write(&watch->subscription.to, &route);
		em_buf_add_z(&route, ";lr>");
	}
	return em_subscription_keep(
			&watch->subscription.route, em_buf_span(&route));
}

static void begin(em_watch_t *watch, int64_t now_ms)
{
	em_subscription_t *s = &watch->subscription;
	char id[EM_RANDOM_ID];

	em_subscription_keep(&s->remote_tag, EM_NO_SPAN);
	em_subscription_keep(&s->etag, EM_NO_SPAN);
	watch->has_version = false;
	if(!em_subscription_keep(&s->call_id, em_random_id(id))
			|| !em_subscription_keep(&s->local_tag, em_random_id(id))
			|| !em_subscription_keep(&s->target, s->remote_uri)
			|| !keep_route(watch))
		return;
	watch->state = EM_WATCH_ASKED;
	subscribe(watch, true, now_ms);
}

/* One request in each interval stands for all subscriptions at an E-CSCF. */
static bool takes_turn(em_watch_t *watch, int64_t now_ms)
{
	watch->is_check = now_ms >= watch->ecscf->check_due_ms;
	if(watch->is_check)
		put_off_check(watch->ecscf, now_ms);
	return watch->is_check;
}

static void keep_up(em_watch_t *watch, int64_t now_ms)
{
	bool is_idle = watch->state == EM_WATCH_IDLE;
	bool wants_state = now_ms >= watch->renew_ms;
	bool is_due =
			is_idle || wants_state || watch->losses != watch->ecscf->losses;

	if(is_idle && watch->sent_ms && now_ms < watch->sent_ms + RETRY_MS)
		return;
	if(!takes_turn(watch, now_ms) && (!is_due || watch->ecscf->is_failing))
		return;
	if(is_idle)
		begin(watch, now_ms);
	else
		subscribe(watch, wants_state, now_ms);
}

static bool has_outlived_call(const em_watch_t *watch, int64_t now_ms)
{
	const em_subscription_t *s = &watch->subscription;

	return s->watched_id.len && watch->sent_ms && now_ms >= watch->renew_ms
		   && !em_lrf_call_is_known(
				   &(em_lrf_call_t){s->watched_id, s->watched_tag, EM_NO_SPAN});
}

static bool step(em_subscription_t *subscription, int64_t now_ms)
{
	em_watch_t *watch = (em_watch_t *)subscription;

	if(!em_watch_is_wanted(watch))
		return false;
	watch->is_over |= has_outlived_call(watch, now_ms);
	if(watch->is_over) {
		if(watch->state == EM_WATCH_ACTIVE)
			subscribe(watch, true, now_ms);
		return false;
	}
	if(!subscription->awaited && watch->state != EM_WATCH_ASKED)
		keep_up(watch, now_ms);
	else if(now_ms >= watch->sent_ms + PATIENCE_MS)
		fail(watch, "it does not answer");
	return true;
}

static void update(int64_t now_ms)
{
	(void)now_ms;
	lock_get(&em_watches->lock);
	em_ecscfs_update();
	lock_release(&em_watches->lock);
}

static void run(void)
{
	em_agenda_run(em_watches, step, update);
}

int em_watches_fork(void)
{
	return em_watches ? em_process_spawn("emergency_ims subscriber", true, run)
					  : 0;
}
