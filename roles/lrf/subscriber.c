/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "subscriber.h"

#include "../../base/clock.h"
#include "../../glue/call.h"
#include "../../sip/event.h"
#include "../../sip/uri.h"
#include "settings.h"
#include "subscriber_calls.h"
#include "subscriber_send.h"
#include "subscriber_settings.h"

/* The E-CSCF would take a SUBSCRIBE to an emergency number for a call. */
static em_span_t caller_of(sip_msg_t *invite, em_span_t otherwise)
{
	em_values_t asserted =
			em_values(em_message_of(invite).headers, "P-Asserted-Identity");
	em_address_t address;
	em_dialled_t dialled;
	em_span_t value;

	return em_values_next(&asserted, &value)
						   && em_address_parse(value, &address)
						   && em_uri_is_routable(address.uri)
						   && em_dialog_info_can_hold(address.uri)
						   && !em_is_emergency_uri(address.uri, &dialled)
				   ? address.uri
				   : otherwise;
}

static bool is_watched(const em_ecscf_t *ecscf, const em_lrf_call_t *call)
{
	for(em_subscription_t *each = em_watches->first; each; each = each->next) {
		const em_watch_t *watch = (em_watch_t *)each;

		if(watch->ecscf == ecscf && !watch->is_over
				&& em_span_equal(each->watched_id, call->call_id)
				&& em_span_equal(each->watched_tag, call->caller_tag))
			return true;
	}
	return false;
}

static int watch_call(sip_msg_t *invite, const em_lrf_call_t *call)
{
	em_ecscf_t *ecscf = em_ecscf_of(invite);

	if(!ecscf) { /* a call may come before the subscriber's first round */
		em_ecscfs_update();
		ecscf = em_ecscf_of(invite);
	}
	if(!ecscf)
		return EM_NO;
	if(is_watched(ecscf, call)
			|| em_watch_add(ecscf, caller_of(invite, ecscf->uri), call->call_id,
					call->caller_tag))
		return EM_YES;
	em_ecscf_complain(ecscf, "there is no room for one more");
	return EM_NO_MEMORY;
}

int em_lrf_subscribe(sip_msg_t *msg)
{
	em_lrf_call_t call = {em_call_id(msg), em_from_tag(msg), EM_NO_SPAN};
	int result;

	if(!em_watches || !em_subscriber_settings.lrf_subscribe_per_call)
		return EM_OFF;
	if(!em_has_method(msg, METHOD_INVITE) || !em_lrf_call_is_known(&call))
		return EM_NO;
	if(!em_dialog_info_can_hold(call.call_id)
			|| !em_dialog_info_can_hold(call.caller_tag))
		return EM_MALFORMED;
	lock_get(&em_watches->lock);
	result = watch_call(msg, &call);
	lock_release(&em_watches->lock);
	return result;
}

/* RFC 4235 4.3: an old version is dropped, and a gap asks for the full state.
 */
static bool take_version(
		em_watch_t *watch, const em_dialog_document_t *document)
{
	if(watch->has_version && document->version <= watch->version)
		return false;
	if(watch->has_version && !document->is_full
			&& document->version != watch->version + 1) {
		em_ecscf_complain(watch->ecscf,
				"a NOTIFY was missed, so the full state is asked for");
		watch->renew_ms = 0;
	}
	watch->has_version = true;
	watch->version = document->version;
	return true;
}

static void take_body(
		em_watch_t *watch, sip_msg_t *notify, em_message_t received)
{
	const em_subscription_t *s = &watch->subscription;
	char address[IP_ADDR_MAX_STRZ_SIZE];
	em_lrf_call_t watched = {s->watched_id, s->watched_tag,
			em_span(address, (size_t)ip_addr2sbuf(&notify->rcv.src_ip, address,
									 sizeof(address)))};
	em_dialog_document_t document;
	em_error_t error;

	if(em_dialog_info_open(&document, received.body, &error) < 0) {
		em_ecscf_complain(watch->ecscf, error.text);
		return;
	}
	if(take_version(watch, &document)) {
		em_subscription_keep(&watch->subscription.etag,
				em_header_value(received.headers, "SIP-ETag"));
		if(em_lrf_take_dialogs(&document, &watched) && s->watched_id.len)
			watch->is_over = true;
		if(document.is_full && !watch->full_state_ms)
			watch->full_state_ms = em_clock_ms();
	}
	em_xml_close(&document.xml);
}

/* RFC 6665 4.1.3. After a refusal it is asked again only now and then. */
static void take_state(em_watch_t *watch, em_span_t params)
{
	em_span_t state = em_span_trim(em_span_cut(&params, ';'));
	em_span_t value = EM_NO_SPAN;
	uint64_t seconds;

	if(!em_span_is(state, "terminated")) {
		if(em_param_find(params, "expires", &value)
				&& em_span_to_uint(value, 10, &seconds))
			em_watch_granted(watch, seconds);
		return;
	}
	em_param_find(params, "reason", &value);
	watch->is_check = false;
	em_watch_lost(watch);
	if(!value.len || em_list_has(EM_SPAN("deactivated,timeout"), value))
		return;
	if(watch->subscription.watched_id.len) {
		watch->is_over = true;
	} else {
		em_ecscf_complain(watch->ecscf, "the E-CSCF has ended it");
		watch->ecscf->is_failing = true;
	}
}

static int take_notify(
		em_watch_t *watch, sip_msg_t *notify, em_message_t received)
{
	if(!em_subscription_adopt(&watch->subscription, notify))
		return 400;
	em_watch_heard(watch);
	em_subscription_note_vector(&watch->subscription, notify);
	if(received.body.len)
		take_body(watch, notify, received);
	take_state(watch, em_header_value(received.headers, "Subscription-State"));
	if(watch->is_over || !watch->renew_ms)
		em_agenda_ring(em_watches);
	return 200;
}

int em_lrf_handle_notify(sip_msg_t *msg)
{
	em_message_t received;
	em_watch_t *watch;
	int status = 481;

	if(!em_watches)
		return EM_OFF;
	if(!em_has_method(msg, METHOD_NOTIFY) || em_is_initial(msg))
		return EM_NO;
	received = em_message_of(msg);
	if(msg->route
			|| !em_event_is_dialog(em_header_value(received.headers, "Event")))
		return EM_NO; /* on its way through, in someone else's dialog */
	lock_get(&em_watches->lock);
	watch = em_agenda_find(em_watches, msg);
	if(watch)
		status = take_notify(watch, msg, received);
	lock_release(&em_watches->lock);
	return em_subscription_reply(msg, status, "", em_lrf_settings.ioi);
}

static void list(rpc_t *rpc, void *context, const em_watch_t *watch)
{
	const em_subscription_t *s = &watch->subscription;
	const char *state = watch->ecscf->is_failing ? "failing" : "pending";
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t address = em_buf_fixed(storage, sizeof(storage));
	void *entry;

	em_destination_write(&s->to, &address);
	if(rpc->add(context, "{", &entry) >= 0)
		rpc->struct_add(entry, "sssd", "address", storage, "call_id",
				s->watched_id.s, "state",
				watch->state == EM_WATCH_ACTIVE ? "active" : state, "version",
				watch->has_version ? (int)(watch->version & INT32_MAX) : -1);
}

void em_rpc_subscriptions(rpc_t *rpc, void *context)
{
	if(!em_watches)
		return;
	lock_get(&em_watches->lock);
	for(em_subscription_t *each = em_watches->first; each; each = each->next)
		list(rpc, context, (em_watch_t *)each);
	lock_release(&em_watches->lock);
}

static bool init(void)
{
	if(!em_subscriber_settings_check())
		return false;
	if(!em_lrf_settings.lrf || !*em_lrf_settings.lrf_ecscfs)
		return true;
	return em_subscription_init("lrf_ecscfs") && em_ecscfs_init();
}

const em_module_part_t em_lrf_subscriber_part = {
		.parameters = em_subscriber_parameters,
		.init = init,
		.fork = em_watches_fork};
