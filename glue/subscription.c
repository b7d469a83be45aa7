/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "subscription.h"

#include "../../../core/rand/cryptorand.h"
#include "../../../modules/sl/sl.h"

#include "../sip/charging.h"
#include "../sip/uri.h"
#include "next_hop.h"
#include "settings.h"
#include "sockets.h"

#define MAX_TEXT 1024
#define LEFT_TO_CALLS (2UL * 1024 * 1024) /* bytes of shared memory */

static sl_api_t sl;

bool em_subscription_init(const char *parameter)
{
	return em_setting_require(module_loaded("sl") && sl_load_api(&sl) == 0,
			parameter, "needs the sl module");
}

void *em_subscription_new(size_t size)
{
	return shm_available() > LEFT_TO_CALLS ? shm_mallocxz(size) : NULL;
}

void em_subscription_free(em_subscription_t *s)
{
	em_span_t *texts[] = {&s->call_id, &s->local_tag, &s->remote_tag,
			&s->local_uri, &s->remote_uri, &s->target, &s->route, &s->event,
			&s->watched_id, &s->watched_tag, &s->watched_peer_tag, &s->icid,
			&s->orig_ioi, &s->term_ioi, &s->etag};

	for(size_t i = 0; i < EM_COUNT(texts); i++)
		em_subscription_keep(texts[i], EM_NO_SPAN);
	shm_free(s);
}

bool em_subscription_keep(em_span_t *text, em_span_t value)
{
	em_buf_t copy = {.s = NULL};

	if(value.len) {
		char *block = value.len <= MAX_TEXT ? shm_malloc(value.len + 1) : NULL;

		if(!block)
			return false;
		copy = em_buf_fixed(block, value.len + 1);
		em_buf_add_one_line(&copy, value);
	}
	if(text->len)
		shm_free((char *)text->s);
	*text = em_buf_span(&copy);
	return true;
}

static bool keep_route(em_subscription_t *subscription, em_span_t headers)
{
	char storage[MAX_TEXT];
	em_buf_t route = em_buf_fixed(storage, sizeof(storage));
	em_values_t entries = em_values(headers, "Record-Route");

	for(em_span_t entry; em_values_next(&entries, &entry);)
		em_buf_printf(&route, "%s%.*s", route.len ? ", " : "", EM_FMT(entry));
	return !route.failed
		   && em_subscription_keep(&subscription->route, em_buf_span(&route));
}

bool em_subscription_adopt(em_subscription_t *subscription, sip_msg_t *request)
{
	em_span_t headers = em_message_of(request).headers;
	em_address_t contact;

	if(em_address_parse(em_header_value(headers, "Contact"), &contact)
			&& em_uri_is_routable(contact.uri))
		em_subscription_keep(&subscription->target, contact.uri);
	if(subscription->remote_tag.len)
		return true;
	return subscription->target.len && em_from_tag(request).len
		   && keep_route(subscription, headers)
		   && em_subscription_keep(
				   &subscription->remote_tag, em_from_tag(request));
}

bool em_subscription_owns(
		const em_subscription_t *subscription, sip_msg_t *request)
{
	em_destination_t source;

	if(!subscription->call_id.len
			|| !em_span_equal(subscription->call_id, em_call_id(request)))
		return false;
	source = em_source_of(request);
	return em_is_same_host(&source, &subscription->to)
		   && (em_is_initial(request)
				   || em_span_equal(
						   subscription->local_tag, em_to_tag(request)))
		   && (!subscription->remote_tag.len
				   || em_span_equal(
						   subscription->remote_tag, em_from_tag(request)));
}

static em_vector_t vector_of(sip_msg_t *msg)
{
	return em_vector_parse(
			em_header_value(em_message_of(msg).headers, EM_VECTOR));
}

void em_subscription_note_vector(
		em_subscription_t *subscription, sip_msg_t *msg)
{
	em_vector_t vector = vector_of(msg);

	if(em_is_request(msg)) {
		em_subscription_keep(&subscription->icid, vector.icid);
		em_subscription_keep(&subscription->orig_ioi, vector.orig_ioi);
	} else if(vector.term_ioi.len) {
		em_subscription_keep(&subscription->term_ioi, vector.term_ioi);
	}
}

static void add_contact(em_buf_t *out, const struct socket_info *own)
{
	bool is_advertised = own->useinfo.name.len > 0;
	em_span_t host =
			em_span_of(is_advertised ? &own->useinfo.name : &own->address_str);
	bool is_bare_ipv6 = host.s[0] != '[' && memchr(host.s, ':', host.len);
	em_destination_t at =
			em_destination_at(&own->address, own->port_no, own->proto);

	em_buf_printf(out, "Contact: <sip:%s%.*s%s:%u;transport=%s>\r\n",
			is_bare_ipv6 ? "[" : "", EM_FMT(host), is_bare_ipv6 ? "]" : "",
			is_advertised && own->useinfo.port_no ? own->useinfo.port_no
												  : at.port,
			em_transport_name(at.transport));
}

/* `own` is the member of the vector that names this network. */
static void add_vector(
		em_buf_t *out, em_vector_t *vector, em_span_t *own, const char *ioi)
{
	char storage[320];
	em_buf_t name = em_buf_fixed(storage, sizeof(storage));

	em_ioi_write(em_span_z(ioi), true, &name);
	*own = em_buf_span(&name);
	vector->others = EM_NO_SPAN;
	em_buf_add_z(out, EM_VECTOR ": ");
	em_vector_write(vector, out);
	em_buf_add_z(out, "\r\n");
	*own = EM_NO_SPAN;
}

static void write_headers(const em_subscription_t *subscription,
		const em_subscription_request_t *request, em_buf_t *out)
{
	char icid[EM_RANDOM_ID];
	em_vector_t vector = {.icid = em_random_id(icid), .term_ioi = EM_NO_SPAN};

	if(subscription->route.len)
		em_buf_add_header(out, "Route", subscription->route);
	add_contact(out, subscription->socket);
	em_buf_add_header(out, "Event", subscription->event);
	add_vector(out, &vector, &vector.orig_ioi, request->ioi);
	em_buf_add(out, request->headers);
}

static dlg_t dialog_of(const em_subscription_t *s, em_span_t next_hop)
{
	return (dlg_t){.id = {.call_id = em_str(s->call_id),
						   .rem_tag = em_str(s->remote_tag),
						   .loc_tag = em_str(s->local_tag)},
			.loc_seq = {.value = s->cseq, .is_set = 1},
			.loc_uri = em_str(s->local_uri),
			.rem_uri = em_str(s->remote_uri),
			.rem_target = em_str(s->target),
			.dst_uri = em_str(next_hop),
			.send_sock = s->socket};
}

static bool start_transaction(const em_subscription_t *subscription,
		const em_subscription_request_t *request, str headers)
{
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t next_hop = em_buf_fixed(storage, sizeof(storage));
	str method = em_str(em_span_z(request->method));
	str body = em_str(request->body);
	/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
	void *param = (void *)subscription->awaited;
	uac_req_t uac;
	dlg_t dialog;

	em_destination_write(&subscription->to, &next_hop);
	dialog = dialog_of(subscription, em_buf_span(&next_hop));
	set_uac_req(&uac, &method, &headers, body.len ? &body : NULL, &dialog,
			TMCB_LOCAL_COMPLETED, request->done, param);
	return em_tm.t_uac(&uac) > 0;
}

bool em_subscription_send(em_subscription_t *subscription,
		const em_subscription_request_t *request)
{
	static uintptr_t requests;
	em_buf_t headers = em_buf_growing(&em_pkg_alloc);
	bool is_sent;

	if(!subscription->socket || shm_available() < LEFT_TO_CALLS)
		return false;
	subscription->cseq++;
	subscription->awaited = ++requests;
	write_headers(subscription, request, &headers);
	is_sent = !headers.failed
			  && start_transaction(
					  subscription, request, em_str(em_buf_span(&headers)));
	em_buf_free(&headers);
	return is_sent;
}

em_span_t em_subscription_reply_tag(sip_msg_t *request)
{
	str tag;

	return sl.get_reply_totag(request, &tag) < 0 ? EM_NO_SPAN
												 : em_span_of(&tag);
}

static const char *phrase_of(int status)
{
	static const struct
	{
		int status;
		const char *phrase;
	} phrases[] = {{200, "OK"}, {204, "No Notification"}, {400, "Bad Request"},
			{406, "Not Acceptable"}, {481, "Subscription Does Not Exist"},
			{489, "Bad Event"}};

	for(size_t i = 0; i < EM_COUNT(phrases); i++)
		if(phrases[i].status == status)
			return phrases[i].phrase;
	return "Service Unavailable";
}

int em_subscription_reply(
		sip_msg_t *request, int status, const char *headers, const char *ioi)
{
	char storage[2 * MAX_TEXT];
	em_buf_t lines = em_buf_fixed(storage, sizeof(storage));
	em_vector_t vector = vector_of(request);
	str phrase = em_str(em_span_z(phrase_of(status)));

	em_buf_add_z(&lines, headers);
	if(status < 300)
		add_contact(&lines, request->rcv.bind_address);
	if(vector.icid.len && vector.icid.len + vector.orig_ioi.len < MAX_TEXT)
		add_vector(&lines, &vector, &vector.term_ioi, ioi);
	if(lines.len && !lines.failed)
		em_reply_add_header(request, em_buf_span(&lines));
	sl.freply(request, status, &phrase);
	return EM_YES;
}

em_destination_t em_source_of(const sip_msg_t *msg)
{
	return em_destination_at(
			&msg->rcv.src_ip, msg->rcv.src_port, msg->rcv.proto);
}

bool em_is_same_host(const em_destination_t *a, const em_destination_t *b)
{
	return a->ipv6 == b->ipv6
		   && !memcmp(a->address, b->address, sizeof(a->address));
}

void em_addresses_of(em_span_t uri, em_destinations_t *addresses)
{
	em_name_t name;

	addresses->count = 0;
	if(em_next_hop_is_name(uri, &name))
		em_next_hop_addresses(&name, EM_NAME_OF_SETTINGS, addresses);
	else if(em_destination_parse(uri, addresses->items))
		addresses->count = 1;
}

em_span_t em_random_id(char storage[EM_RANDOM_ID])
{
	em_buf_t id = em_buf_fixed(storage, EM_RANDOM_ID);

	em_buf_printf(
			&id, "%08x%08x%08x", cryptorand(), cryptorand(), cryptorand());
	return em_buf_span(&id);
}
