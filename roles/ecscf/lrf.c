/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lrf.h"

#include "../../glue/targets.h"
#include "../../sip/redirect.h"
#include "../../sip/uri.h"
#include "settings.h"

#define GEOLOCATION "Geolocation"
#define ROUTING "Geolocation-Routing"

static void keep_embedded(em_call_t *call, em_target_t *target, em_span_t text,
		em_span_t external_url)
{
	em_span_t allowed = em_span_z(em_ecscf_settings.lrf_headers);
	em_embedded_t embedded = em_embedded_new(&em_pkg_alloc);
	bool kept = em_embedded_decode(text, allowed, &embedded);

	/* Step d */
	if(external_url.len && em_list_has(allowed, EM_SPAN(GEOLOCATION)))
		em_buf_printf(&embedded.headers, GEOLOCATION ": <%.*s>\r\n",
				EM_FMT(external_url));
	target->embedded = em_buf_span(&embedded.headers);
	target->content = (em_message_t){
			em_buf_span(&embedded.content_type), em_buf_span(&embedded.body)};
	kept = kept && em_call_keep(call, &target->embedded)
		   && em_call_keep(call, &target->content.headers)
		   && em_call_keep(call, &target->content.body);
	em_embedded_free(&embedded);
	if(kept)
		return;
	target->embedded = target->content.headers = target->content.body =
			EM_NO_SPAN;
	em_call_warn(call, "out of memory: what the LRF embedded is left out");
}

size_t em_ecscf_take_contacts(em_call_t *call, sip_msg_t *reply, int family)
{
	em_message_t redirect = em_message_of(reply);
	em_span_t external_url = em_external_body_url(&redirect);
	em_contact_t contacts[EM_MAX_TARGETS];
	size_t count = em_contacts_read(redirect.headers, contacts, EM_MAX_TARGETS);
	size_t taken = 0;

	for(size_t i = 0; i < count; i++) {
		em_target_t *target =
				em_targets_add_named(call, contacts[i].uri, EM_NO_SPAN, family);

		if(!target)
			continue;
		keep_embedded(call, target, contacts[i].embedded, external_url);
		taken++;
	}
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
	return !em_span_find(body, em_buf_span(&id));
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
				|| is_dangling(location.uri, body)
				|| has_location(except, location.uri))
			continue;
		em_buf_add_z(&edit->added, GEOLOCATION ": ");
		em_buf_add_one_line(&edit->added, value);
		/* Step e */
		if(*loc_src && !em_param_find(location.params, "loc-src", NULL))
			em_buf_printf(&edit->added, ";loc-src=%s", loc_src);
		em_buf_add_z(&edit->added, "\r\n");
	}
}

/* RFC 6442 4.1: an added location goes last. 4.2: a "no" stays. */
static void apply_location(em_edit_t *edit, const em_target_t *target)
{
	em_span_t received = edit->received.headers;
	em_span_t routing = em_header_value(target->embedded, ROUTING);
	em_span_t body = edit->received.body;

	if(target->content.body.len) {
		body = target->content.body;
		em_edit_remove(edit, GEOLOCATION);
		add_locations(edit, received, EM_NO_SPAN, body, "");
	}
	add_locations(
			edit, target->embedded, received, body, em_ecscf_settings.loc_src);
	if(routing.len && !em_span_is(em_header_value(received, ROUTING), "no")) {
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

	if(!rest.len)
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
