/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lrf.h"

#include "../../glue/targets.h"
#include "../../sip/redirect.h"
#include "../../sip/uri.h"
#include "lrf_body.h"
#include "settings.h"

#define GEOLOCATION "Geolocation"
#define ROUTING "Geolocation-Routing"

/* 5.12.2 step 6b has an LRF send the caller's body back. */
static bool is_callers(em_span_t sdp)
{
	const tm_cell_t *t = em_transaction();
	em_span_t request = em_span(t->uas.request->buf, t->uas.request->len);
	const char *start = em_span_find(request, sdp);
	em_span_t rest;

	if(!start)
		return false;
	rest = em_span_trim(em_span_between(start + sdp.len, em_span_end(request)));
	return !rest.len || em_span_take(&rest, "--");
}

static bool keep_body(
		em_call_t *call, em_target_t *target, const em_embedded_t *embedded)
{
	const em_message_t sent = {
			em_buf_span(&embedded->content_type), em_buf_span(&embedded->body)};
	em_body_t parts = em_body_new(&em_pkg_alloc);
	em_span_t sdp = em_ecscf_take_lrf_parts(&sent,
			em_header_value(em_buf_span(&embedded->headers), GEOLOCATION),
			&parts);
	bool kept;

	if(sdp.len && !target->is_default && !is_callers(sdp))
		em_call_warn(call,
				"left out of the LRF's Contact %.*s: its SDP, as the offer is "
				"the caller's",
				EM_FMT(target->uri));
	target->content = em_body_view(&parts);
	kept = !em_body_has_failed(&parts)
		   && em_call_keep(call, &target->content.headers)
		   && em_call_keep(call, &target->content.body);
	em_body_free(&parts);
	return kept;
}

static void keep_embedded(em_call_t *call, em_target_t *target, em_span_t text,
		em_span_t external_url, em_span_t allowed)
{
	em_embedded_t embedded = em_embedded_new(&em_pkg_alloc);
	bool kept = em_embedded_decode(text, allowed, &embedded);

	/* Step d */
	if(external_url.len && em_list_has(allowed, EM_SPAN(GEOLOCATION)))
		em_buf_printf(&embedded.headers, GEOLOCATION ": <%.*s>\r\n",
				EM_FMT(external_url));
	target->embedded = em_buf_span(&embedded.headers);
	kept = kept && em_call_keep(call, &target->embedded)
		   && keep_body(call, target, &embedded);
	if(embedded.dropped[0] && !target->is_default)
		em_call_warn(call, "left out of the LRF's Contact %.*s: %s",
				EM_FMT(target->uri), embedded.dropped);
	em_embedded_free(&embedded);
	if(kept)
		return;
	target->embedded = target->content.headers = target->content.body =
			EM_NO_SPAN;
	em_call_warn(call, "out of memory: what the LRF embedded is left out");
}

static em_target_t *add_contact(
		em_call_t *call, const em_contact_t *contact, int family)
{
	char storage[MAX_URI_SIZE];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));

	em_contact_write_uri(contact, &uri);
	return uri.failed ? NULL
					  : em_targets_add_named(
							  call, em_buf_span(&uri), EM_NO_SPAN, family);
}

static size_t count_contacts(em_span_t headers)
{
	em_values_t values = em_values(headers, "Contact");
	size_t count = 0;

	for(em_span_t value; em_values_next(&values, &value);)
		count++;
	return count;
}

/* It gets the location, but not a reference number that is another PSAP's. */
static void add_default(
		em_call_t *call, em_span_t embedded, em_span_t external_url, int family)
{
	static const char *const location[] = {GEOLOCATION, ROUTING, "body"};
	em_target_t *target = em_targets_add_default(call, family);
	char storage[64];
	em_buf_t allowed = em_buf_fixed(storage, sizeof(storage));

	for(size_t i = 0; i < EM_COUNT(location); i++)
		if(em_list_has(em_span_z(em_ecscf_settings.lrf_headers),
				   em_span_z(location[i])))
			em_buf_printf(&allowed, "%s,", location[i]);
	for(size_t i = call->attempts; !target && i < call->target_count; i++)
		if(call->targets[i].is_default && !call->targets[i].embedded.len)
			target = &call->targets[i];
	if(target)
		keep_embedded(
				call, target, embedded, external_url, em_buf_span(&allowed));
}

size_t em_ecscf_take_contacts(em_call_t *call, sip_msg_t *reply, int family)
{
	em_message_t redirect = em_message_of(reply);
	em_span_t external_url = em_external_body_url(&redirect);
	em_contact_t contacts[EM_MAX_TARGETS];
	size_t count = em_contacts_read(redirect.headers, contacts, EM_MAX_TARGETS);
	size_t sent = count_contacts(redirect.headers);
	em_span_t with_location = EM_NO_SPAN;
	size_t taken = 0;

	for(size_t i = 0; i < count; i++) {
		em_target_t *target = add_contact(call, &contacts[i], family);

		if(!target)
			continue;
		keep_embedded(call, target, contacts[i].embedded, external_url,
				em_span_z(em_ecscf_settings.lrf_headers));
		target->is_default = em_uri_same_target(
				target->uri, em_span_z(em_settings.default_psap));
		if(!with_location.len
				&& em_header_value(target->embedded, GEOLOCATION).len)
			with_location = contacts[i].embedded;
		taken++;
	}
	if(taken < sent)
		em_call_warn(call,
				"%zu of the LRF's %zu Contacts are left out: unusable, "
				"repeated or too many",
				sent - taken, sent);
	if(redirect.body.len && !external_url.len)
		em_call_warn(call, "the body of the LRF's reply is left out");
	if(taken)
		add_default(call, with_location, external_url, family);
	return taken;
}

/* A cid must name a part of the body that really leaves. */
static bool is_dangling(em_span_t uri, em_span_t body)
{
	char storage[256];
	em_buf_t id = em_buf_fixed(storage, sizeof(storage));

	if(!em_span_take(&uri, "cid:"))
		return false;
	em_buf_add_unescaped(&id, uri);
	return !body.len || !em_span_find(body, em_buf_span(&id));
}

static bool has_location(em_span_t headers, em_span_t uri)
{
	em_values_t locations = em_values(headers, GEOLOCATION);
	em_address_t location;
	em_span_t value;

	while(em_values_next(&locations, &value))
		if(em_address_parse(value, &location)
				&& em_span_equal(location.uri, uri))
			return true;
	return false;
}

/* Adds the Geolocation values of `from` that `except` does not have. */
static void add_locations(em_edit_t *edit, em_span_t from, em_span_t except,
		em_span_t body, const char *loc_src)
{
	em_values_t locations = em_values(from, GEOLOCATION);
	em_address_t location;
	em_span_t value;

	while(em_values_next(&locations, &value)) {
		if(!em_address_parse(value, &location)
				|| has_location(except, location.uri))
			continue;
		if(is_dangling(location.uri, body)) {
			if(except.len && body.s)
				em_log_request(edit->msg, L_WARN,
						"left out of the LRF's Contact",
						"a Geolocation that names no body part");
			continue;
		}
		em_buf_add_z(&edit->added, GEOLOCATION ": ");
		em_buf_add_one_line(&edit->added, value);
		/* Step e */
		if(*loc_src && !em_param_find(location.params, "loc-src", NULL))
			em_buf_printf(&edit->added, ";loc-src=%s", loc_src);
		em_buf_add_z(&edit->added, "\r\n");
	}
}

void em_ecscf_keep_location_urls(em_edit_t *edit)
{
	em_edit_remove(edit, GEOLOCATION);
	add_locations(edit, edit->received.headers, EM_NO_SPAN, EM_NO_SPAN, "");
}

/* RFC 6442 4.1: an added location goes last. 4.2: a "no" stays. */
static void apply_location(em_edit_t *edit, const em_target_t *target)
{
	em_span_t received = edit->received.headers;
	em_span_t routing = em_header_value(target->embedded, ROUTING);
	em_span_t body = edit->received.body;
	bool is_plain = target->delivery == EM_DELIVERY_PLAIN;

	if(is_plain || target->content.body.len) {
		body = is_plain ? (em_span_t){NULL, 0} : target->content.body;
		em_edit_remove(edit, GEOLOCATION);
		add_locations(edit, received, EM_NO_SPAN, body, "");
	}
	add_locations(
			edit, target->embedded, received, body, em_ecscf_settings.loc_src);
	if(routing.len && em_span_is(em_header_value(received, ROUTING), "no")) {
		em_log_request(edit->msg, L_WARN, "left out of the LRF's Contact",
				ROUTING ", as the caller's is no");
	} else if(routing.len) {
		em_edit_remove(edit, ROUTING);
		em_edit_add(edit, ROUTING, routing);
	}
}

/* Step f; the reference number (step c) is an identity, and set with those. */
void em_ecscf_edit_embedded(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target)
{
	const em_span_t done =
			EM_SPAN("P-Asserted-Identity," GEOLOCATION "," ROUTING);
	em_span_t rest = target->embedded;
	em_header_t header;
	char name[64];

	if(!rest.len && target->delivery != EM_DELIVERY_PLAIN)
		return;
	apply_location(edit, target);
	while(!call->session.hide_identity && em_header_next(&rest, &header)) {
		if(em_list_has(done, header.name)
				|| !em_span_copy(header.name, name, sizeof(name)))
			continue;
		em_edit_remove(edit, name);
		em_edit_add(edit, name, header.value);
	}
}
