/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The record has a line for each flow, newest first: "Direct: <its key>", or
 * "Shared: <its key>" if its REGISTER came through a NAT or a proxy. */
#include "address.h"

#include "../../sip/registration.h"
#include "../../sip/uri.h"
#include "proof.h"
#include "record.h"
#include "token.h"

#define MAX_KEY 80
#define MAX_FLOWS 8

static em_span_t key_of(em_flow_t flow, char storage[MAX_KEY])
{
	em_buf_t key = em_buf_fixed(storage, MAX_KEY);

	flow.ue.port = 0;
	em_buf_add_z(&key, "address:");
	em_flow_write_ue(&flow, &key);
	return em_buf_span(&key);
}

/* A handset that has learnt its public address may put that in Contact and
 * still name its own in Via. */
static bool is_first_hand(sip_msg_t *request, const em_flow_t *flow)
{
	em_values_t vias = em_values(em_message_of(request).headers, "Via");
	size_t count = 0;

	for(em_span_t via; em_values_next(&vias, &via);)
		count++;
	return count == 1 && request->via1
		   && em_flow_is_at(flow, em_span_of(&request->via1->host));
}

static bool next_flow(em_span_t *record, em_header_t *line)
{
	while(em_header_next(record, line))
		if(em_header_is(line, "Direct") || em_header_is(line, "Shared"))
			return true;
	return false;
}

/* When the last binding on that flow ends; 0 if it has none. */
static uint64_t end_of(em_span_t flow_key)
{
	em_record_t record;
	em_binding_t each;
	uint64_t last = 0;

	if(!em_store_get(flow_key, &record))
		return 0;
	for(em_span_t rest = record.fields; em_binding_next(&rest, &each);)
		last = each.ends > last ? each.ends : last;
	em_record_free(&record);
	return last;
}

/* A handset that has seen its NAT may register anew under the public address.
 */
static bool was_shared(em_span_t record, em_span_t flow_key)
{
	for(em_header_t line; em_header_find(&record, "Shared", &line);)
		if(em_span_equal(line.value, flow_key))
			return true;
	return false;
}

/* The flows that still have a binding. Returns when the last one ends. */
static uint64_t list_flows(
		em_span_t old, em_span_t flow_key, bool direct, em_buf_t *fields)
{
	uint64_t last = end_of(flow_key);
	em_header_t line;

	if(last)
		em_buf_add_header(fields, direct ? "Direct" : "Shared", flow_key);
	for(size_t count = 1; count < MAX_FLOWS && next_flow(&old, &line);) {
		uint64_t ends = end_of(line.value);

		if(!ends || em_span_equal(line.value, flow_key))
			continue;
		em_buf_add(fields, line.line);
		last = ends > last ? ends : last;
		count++;
	}
	return last;
}

void em_pcscf_address_note(
		sip_msg_t *request, em_span_t flow_key, const em_binding_t *binding)
{
	em_flow_t flow = em_pcscf_flow_of(request);
	char storage[MAX_KEY];
	em_span_t key = key_of(flow, storage);
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);
	em_record_t old = em_pcscf_record_at(key);
	bool direct = is_first_hand(request, &flow)
				  && (em_flow_is_direct(&flow, binding->contact)
						  || em_span_is(binding->contact, "*"))
				  && !was_shared(old.fields, flow_key);
	uint64_t ends = list_flows(old.fields, flow_key, direct, &fields);

	if(!em_pcscf_put_until(key, &fields, ends))
		em_store_remove(key); /* the old list might hide a neighbour */
	em_buf_free(&fields);
	em_record_free(&old);
}

static bool has_port(const em_uri_t *uri, uint16_t port)
{
	uint64_t own = SIP_PORT;

	return (!uri->port.len || em_span_to_uint(uri->port, 10, &own))
		   && own == port;
}

/* Never from TLS down to these two. A datagram proves less than a connection,
 * so it must come from a port that the registration names. */
static bool may_move(
		em_span_t flow_key, const em_binding_t *binding, const em_flow_t *to)
{
	em_span_t transport;
	em_uri_t contact;
	em_uri_t from;

	em_span_cut(&flow_key, ':');
	if(!em_uri_parse(flow_key, &from)
			|| !em_param_find(from.params, "transport", &transport)
			|| !em_list_has(EM_SPAN("udp,tcp"), transport))
		return false;
	if(to->transport != PROTO_UDP)
		return to->transport == PROTO_TCP;
	return em_span_is(transport, "tcp")
		   && (has_port(&from, to->ue.port)
				   || (em_uri_parse(binding->contact, &contact)
						   && has_port(&contact, to->ue.port)));
}

typedef struct
{
	em_span_t request;
	em_flow_t source;
	em_identity_t user; /* of the first binding met */
	bool shared;
} search_t;

/* Two users at one address may be two handsets that hide their NAT well. */
static bool is_same_user(search_t *search, const em_binding_t *binding)
{
	return search->user.uri[0]
				   ? em_identity_same(
						   em_span_z(search->user.uri), binding->user)
				   : em_identity_parse(binding->user, &search->user);
}

static void search_flow(
		search_t *search, const em_header_t *line, em_buf_t *bindings)
{
	em_record_t record;
	em_binding_t each;

	if(!em_store_get(line->value, &record))
		return;
	for(em_span_t rest = record.fields; em_binding_next(&rest, &each);) {
		if(each.ends <= (uint64_t)time(NULL))
			continue;
		search->shared |=
				!em_header_is(line, "Direct") || !is_same_user(search, &each);
		if(may_move(line->value, &each, &search->source)
				&& em_pcscf_proves_device(search->request, &each))
			em_buf_add(bindings, each.fields);
	}
	em_record_free(&record);
}

void em_pcscf_address_bindings(sip_msg_t *request, em_buf_t *bindings)
{
	search_t search = {.request = em_message_of(request).headers,
			.source = em_pcscf_flow_of(request)};
	char key[MAX_KEY];
	em_record_t record;
	em_header_t line;

	if(!is_first_hand(request, &search.source)
			|| !em_store_get(key_of(search.source, key), &record))
		return;
	for(em_span_t rest = record.fields; next_flow(&rest, &line);)
		search_flow(&search, &line, bindings);
	if(search.shared || bindings->failed)
		bindings->len = 0;
	em_record_free(&record);
}
