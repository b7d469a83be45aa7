/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "notifier.h"

#include "../../base/clock.h"
#include "../../glue/counters.h"
#include "../../glue/networks.h"
#include "../../glue/sockets.h"
#include "../../sip/event.h"
#include "notifier_send.h"
#include "notifier_settings.h"
#include "settings.h"

#define LONGEST_S 600000
#define DEFAULT_S 3600 /* RFC 4235 3.4, and twice that for one dialog */
#define MOST_FOR_ALL_DIALOGS 64

static bool is_own_lrf(const em_destination_t *source)
{
	em_destinations_t lrfs;

	em_addresses_of(em_span_z(em_ecscf_settings.lrf_uri), &lrfs);
	for(size_t i = 0; i < lrfs.count; i++)
		if(em_is_same_host(&lrfs.items[i], source))
			return true;
	return em_is_own_socket(source);
}

/* Step 1. An LRF's host may also be a proxy, and what it relays is not its own.
 */
static bool is_authorised(sip_msg_t *request, em_span_t headers)
{
	em_destination_t source = em_source_of(request);
	em_values_t vias = em_values(headers, "Via");
	em_span_t via;

	if(!em_subscribers)
		return false;
	if(em_networks_have(em_span_z(em_notifier_settings.dialog_subscribers),
			   &request->rcv.src_ip))
		return true;
	em_values_next(&vias, &via);
	return !em_values_next(&vias, &via) && is_own_lrf(&source);
}

static bool accepts_dialog_info(em_span_t headers)
{
	em_values_t types = em_values(headers, "Accept");
	bool has_any = false;

	for(em_span_t type; em_values_next(&types, &type); has_any = true)
		if(em_list_has(EM_SPAN(EM_DIALOG_INFO_TYPE ",application/*,*/*"),
				   em_span_trim(em_span_cut(&type, ';'))))
			return true;
	return !has_any;
}

static bool keep_param(em_span_t *text, em_span_t event, const char *name)
{
	char storage[512];
	em_buf_t value = em_buf_fixed(storage, sizeof(storage));

	em_event_read_param(event, name, &value);
	return !value.failed && em_subscription_keep(text, em_buf_span(&value));
}

static bool keep_uri(em_span_t *text, em_span_t headers, const char *name)
{
	em_address_t address;

	return em_address_parse(em_header_value(headers, name), &address)
		   && em_dialog_info_can_hold(address.uri)
		   && em_subscription_keep(text, address.uri);
}

static bool read_request(
		em_subscription_t *s, sip_msg_t *request, em_span_t headers)
{
	em_span_t event = em_header_value(headers, "Event");

	return em_subscription_keep(&s->call_id, em_call_id(request))
		   && em_subscription_keep(
				   &s->local_tag, em_subscription_reply_tag(request))
		   && keep_uri(&s->local_uri, headers, "To")
		   && keep_uri(&s->remote_uri, headers, "From")
		   && em_subscription_adopt(s, request)
		   && em_subscription_keep(&s->event, event)
		   && keep_param(&s->watched_id, event, "call-id")
		   && keep_param(&s->watched_tag, event, "to-tag")
		   && keep_param(&s->watched_peer_tag, event, "from-tag");
}

static bool has_room_for(const em_subscription_t *wanted)
{
	size_t for_all = 0;

	if(!wanted->watched_id.len)
		for(em_subscription_t *each = em_subscribers->first; each;
				each = each->next)
			for_all += !each->watched_id.len;
	return for_all < MOST_FOR_ALL_DIALOGS && !em_agenda_is_full(em_subscribers);
}

/* NULL, with the status of the refusal, if it cannot be taken. */
static em_subscriber_t *admit(
		sip_msg_t *request, em_span_t headers, int *status)
{
	em_subscriber_t *subscriber = em_subscription_new(sizeof(*subscriber));
	em_subscription_t *subscription = (em_subscription_t *)subscriber;

	*status = subscriber && !read_request(subscription, request, headers) ? 400
																		  : 503;
	if(subscriber && *status != 400 && has_room_for(subscription)) {
		em_agenda_add(em_subscribers, subscription);
		return subscriber;
	}
	if(subscriber)
		em_subscription_free(subscription);
	return NULL;
}

static uint64_t seconds_granted(
		const em_subscription_t *subscription, em_span_t headers)
{
	uint64_t asked;

	if(!em_span_to_uint(em_header_value(headers, "Expires"), 10, &asked))
		return subscription->watched_id.len ? 2 * DEFAULT_S : DEFAULT_S;
	return asked < LONGEST_S ? asked : LONGEST_S;
}

/* RFC 5839. The NOTIFY that is under way will make it current. */
static bool is_current(const em_subscriber_t *subscriber, em_span_t headers)
{
	uint64_t version;

	return em_span_to_uint(
				   em_header_value(headers, "Suppress-If-Match"), 10, &version)
		   && version < subscriber->version
		   && subscriber->version - version
					  <= (subscriber->subscription.awaited ? 2 : 1);
}

/* NOTIFYs go to where the SUBSCRIBE came from. One that is under way on a
 * connection which has gone would hold up the rest. */
static bool follow_source(em_subscription_t *subscription, sip_msg_t *request)
{
	em_destination_t source = em_source_of(request);
	bool is_lost = subscription->awaited
				   && !em_destination_equal(&source, &subscription->to);

	subscription->to = source;
	subscription->socket = request->rcv.bind_address;
	if(is_lost)
		subscription->awaited = 0;
	return is_lost;
}

/* Steps 2 to 4, and a refresh. A repeated request changes nothing. */
static int grant(
		em_subscriber_t *subscriber, sip_msg_t *request, em_span_t headers)
{
	em_subscription_t *subscription = &subscriber->subscription;
	uint64_t seconds = seconds_granted(subscription, headers);
	bool is_quiet = !follow_source(subscription, request) && seconds
					&& is_current(subscriber, headers);
	char expires[32];
	unsigned cseq = 0;

	str2int(&get_cseq(request)->number, &cseq);
	if(cseq > subscriber->remote_cseq || !subscriber->expires_ms) {
		subscriber->remote_cseq = cseq;
		subscriber->expires_ms = em_clock_ms() + (int64_t)seconds * 1000;
		em_subscription_adopt(subscription, request);
		em_subscription_note_vector(subscription, request);
		if(!is_quiet)
			subscriber->place = (em_place_t){.has_begun = false};
		em_agenda_ring(em_subscribers);
	}
	(void)snprintf(
			expires, sizeof(expires), "Expires: %u\r\n", (unsigned)seconds);
	return em_subscription_reply(
			request, is_quiet ? 204 : 200, expires, em_ecscf_settings.ioi);
}

static int refuse(sip_msg_t *request, int status)
{
	if(status != 481)
		em_count(EM_COUNT_SUBSCRIBERS_REFUSED);
	return em_subscription_reply(request, status,
			status == 489 ? "Allow-Events: dialog\r\n" : "",
			em_ecscf_settings.ioi);
}

/* The reply leaves under the lock, and so before the first NOTIFY. */
static int answer(sip_msg_t *request, em_span_t headers)
{
	em_subscriber_t *subscriber;
	int status = 481;
	int result;

	lock_get(&em_subscribers->lock);
	subscriber = em_agenda_find(em_subscribers, request);
	if(!subscriber && em_is_initial(request))
		subscriber = admit(request, headers, &status);
	result = subscriber && !subscriber->is_over
					 ? grant(subscriber, request, headers)
					 : refuse(request, status);
	lock_release(&em_subscribers->lock);
	return result;
}

/* 5.11.4.3, which is not implemented. Other events are other roles' business.
 */
static bool is_presence(em_span_t headers)
{
	em_span_t event = em_header_value(headers, "Event");

	return em_span_is(em_span_trim(em_span_cut(&event, ';')), "presence");
}

int em_ecscf_handle_subscribe(sip_msg_t *msg)
{
	em_span_t headers;
	bool is_dialog;

	if(!em_has_method(msg, METHOD_SUBSCRIBE))
		return EM_NO;
	headers = em_message_of(msg).headers;
	is_dialog = em_event_is_dialog(em_header_value(headers, "Event"));
	if(!msg->cseq || (!em_is_initial(msg) && msg->route))
		return EM_NO; /* on its way through, in someone else's dialog */
	if(!is_authorised(msg, headers)) {
		if(is_dialog)
			em_count(EM_COUNT_SUBSCRIBERS_REFUSED);
		return EM_NO;
	}
	if(!is_dialog)
		return is_presence(headers) ? refuse(msg, 489) : EM_NO;
	return accepts_dialog_info(headers) ? answer(msg, headers)
										: refuse(msg, 406);
}

static void list(rpc_t *rpc, void *context, const em_subscriber_t *subscriber)
{
	const em_subscription_t *s = &subscriber->subscription;
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t address = em_buf_fixed(storage, sizeof(storage));
	void *entry;

	em_destination_write(&s->to, &address);
	if(rpc->add(context, "{", &entry) >= 0)
		rpc->struct_add(entry, "ssddsss", "address", storage, "call_id",
				s->watched_id.s, "expires",
				(int)((subscriber->expires_ms - em_clock_ms()) / 1000),
				"notifications", (int)subscriber->version, "icid",
				s->icid.len ? s->icid.s : "", "orig_ioi",
				s->orig_ioi.len ? s->orig_ioi.s : "", "term_ioi",
				s->term_ioi.len ? s->term_ioi.s : "");
}

void em_rpc_subscribers(rpc_t *rpc, void *context)
{
	if(!em_subscribers)
		return;
	lock_get(&em_subscribers->lock);
	for(em_subscription_t *each = em_subscribers->first; each;
			each = each->next)
		list(rpc, context, (em_subscriber_t *)each);
	lock_release(&em_subscribers->lock);
}

static bool init(void)
{
	if(!em_notifier_settings_check())
		return false;
	if(!em_notifier_settings.dialog_events)
		return true;
	return em_subscription_init("dialog_events") && em_notifier_start();
}

const em_module_part_t em_ecscf_notifier_part = {
		.parameters = em_notifier_parameters,
		.init = init,
		.fork = em_notifier_fork};
