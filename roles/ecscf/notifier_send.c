/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "notifier_send.h"

#include "../../glue/lookup/process.h"
#include "notifier_reports.h"
#include "settings.h"

/* tm keeps each NOTIFY for seconds, so small ones are not sent in a stream. */
#define SMALL_BYTES 3072
#define QUIET_MS 50

em_agenda_t *em_subscribers;

bool em_notifier_start(void)
{
	em_subscribers = em_agenda_new();
	return em_subscribers && em_calls_init(em_subscribers);
}

static void log_drop(const em_subscriber_t *subscriber, const char *why)
{
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t address = em_buf_fixed(storage, sizeof(storage));

	em_destination_write(&subscriber->subscription.to, &address);
	LM_WARN("the subscriber at %s is dropped: %s\n", storage, why);
}

/* RFC 6665 4.2.2. A 481 is how a subscriber that has started anew leaves. */
static void on_result(tm_cell_t *t, int type, struct tmcb_params *result)
{
	em_subscriber_t *subscriber;

	(void)t;
	(void)type;
	lock_get(&em_subscribers->lock);
	subscriber = em_agenda_take_result(em_subscribers, result);
	if(subscriber && result->code >= 300) {
		subscriber->is_over = true;
		if(result->code != 481)
			log_drop(subscriber, result->code == 408 ? "it does not answer"
													 : "it refused a NOTIFY");
	}
	lock_release(&em_subscribers->lock);
	em_agenda_ring(em_subscribers);
}

/* Why the subscription ends with this news, or NULL. */
static const char *reason_to_end(
		const em_subscriber_t *subscriber, em_news_t news, int64_t now_ms)
{
	if(news == EM_NEWS_LAST)
		return "noresource";
	if(news == EM_NEWS_MISSED)
		return "deactivated";
	return now_ms >= subscriber->expires_ms ? "timeout" : NULL;
}

static void write_headers(const em_subscriber_t *subscriber, const char *reason,
		int64_t now_ms, em_buf_t *out)
{
	if(reason)
		em_buf_printf(
				out, "Subscription-State: terminated;reason=%s\r\n", reason);
	else
		em_buf_printf(out, "Subscription-State: active;expires=%lld\r\n",
				(long long)(subscriber->expires_ms - now_ms + 999) / 1000);
	em_buf_printf(out,
			"SIP-ETag: %llu\r\nContent-Type: " EM_DIALOG_INFO_TYPE "\r\n",
			(unsigned long long)subscriber->version);
}

static bool notify(em_subscriber_t *subscriber, em_news_t news,
		em_span_t dialogs, int64_t now_ms)
{
	char storage[192];
	em_buf_t headers = em_buf_fixed(storage, sizeof(storage));
	em_buf_t body = em_buf_growing(&em_pkg_alloc);
	const char *reason = reason_to_end(subscriber, news, now_ms);
	bool is_sent;

	write_headers(subscriber, reason, now_ms, &headers);
	em_dialog_info_write(&body, subscriber->subscription.local_uri,
			subscriber->version++, news == EM_NEWS_FULL || news == EM_NEWS_LAST,
			dialogs);
	is_sent = !body.failed
			  && em_subscription_send(&subscriber->subscription,
					  &(em_subscription_request_t){"NOTIFY",
							  em_buf_span(&headers), em_buf_span(&body),
							  em_ecscf_settings.ioi, on_result});
	em_buf_free(&body);
	subscriber->is_over = reason != NULL;
	subscriber->quiet_until_ms =
			dialogs.len < SMALL_BYTES ? now_ms + QUIET_MS : 0;
	return is_sent;
}

static bool tell(em_subscriber_t *subscriber, int64_t now_ms)
{
	em_buf_t dialogs = em_buf_growing(&em_pkg_alloc);
	em_news_t news = em_calls_tell(
			&subscriber->subscription, &subscriber->place, &dialogs);
	bool is_well = !dialogs.failed;

	if(is_well && (news != EM_NEWS_NONE || now_ms >= subscriber->expires_ms))
		is_well = notify(subscriber, news,
				news == EM_NEWS_NONE ? EM_NO_SPAN : em_buf_span(&dialogs),
				now_ms);
	em_buf_free(&dialogs);
	if(!is_well || news == EM_NEWS_MISSED)
		log_drop(subscriber, is_well ? "it is too far behind"
									 : "a NOTIFY could not be sent");
	return is_well;
}

static bool step(em_subscription_t *subscription, int64_t now_ms)
{
	em_subscriber_t *subscriber = (em_subscriber_t *)subscription;

	if(subscription->awaited)
		return true;
	if(subscriber->is_over)
		return false;
	if(now_ms >= subscriber->quiet_until_ms)
		return tell(subscriber, now_ms);
	em_agenda_ring(em_subscribers);
	return true;
}

static void sweep(int64_t now_ms)
{
	em_calls_sweep(now_ms,
			em_ecscf_settings.session_expires ? em_ecscf_session_left : NULL);
}

static void run(void)
{
	em_agenda_run(em_subscribers, step, sweep);
}

int em_notifier_fork(void)
{
	return em_subscribers
				   ? em_process_spawn("emergency_ims notifier", true, run)
				   : 0;
}
