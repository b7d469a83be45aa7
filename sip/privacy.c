/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "privacy.h"

#include "enclosure.h"
#include "header.h"
#include "uri.h"

static bool asks_to_hide(em_span_t value)
{
	while(value.len) {
		size_t len = 0;
		em_span_t word;

		while(len < value.len
				&& (em_is_alpha(value.s[len]) || value.s[len] == '-'))
			len++;
		word = em_span(value.s, len);
		if(em_list_has(EM_SPAN("id,user,header"), word))
			return true;
		value = em_span_skip(value, len + 1);
	}
	return false;
}

bool em_privacy_requested(em_span_t headers)
{
	em_header_t header;

	while(em_header_find(&headers, "Privacy", &header))
		if(asks_to_hide(header.value))
			return true;
	return false;
}

static void add_param(em_buf_t *out, const em_param_t *param)
{
	if(!em_is_self_contained(param->whole))
		return;
	em_buf_add_char(out, ';');
	em_buf_add_one_line(out, param->whole);
}

static void add_only(em_buf_t *out, em_span_t params, const char *name)
{
	em_param_t param;

	while(em_param_next(&params, &param))
		if(em_span_is(param.name, name))
			add_param(out, &param);
}

void em_party_write_anonymous(em_span_t party, em_buf_t *out)
{
	em_address_t address;

	em_buf_add_z(out, "\"Anonymous\" <sip:anonymous@anonymous.invalid>");
	if(em_address_parse(party, &address))
		add_only(out, address.params, "tag");
}

static void write_place(em_span_t text, em_buf_t *out)
{
	em_uri_t uri;

	if(!em_uri_parse(text, &uri))
		return;
	em_buf_add_z(out, uri.scheme == EM_URI_SIPS ? "sips:" : "sip:");
	em_buf_add_z(out, "anonymous@");
	em_buf_add(out, uri.host);
	if(uri.port.len)
		em_buf_add_char(out, ':');
	em_buf_add(out, uri.port);
	add_only(out, uri.params, "transport");
	add_only(out, uri.params, "maddr");
	add_only(out, uri.params, "alias"); /* nathelper's way back */
}

void em_contact_write_anonymous(em_span_t contact, em_buf_t *out)
{
	const em_span_t identifying = EM_SPAN("+sip.instance,pub-gruu,temp-gruu");
	char storage[320];
	em_buf_t place = em_buf_fixed(storage, sizeof(storage));
	em_address_t address;
	em_param_t param;
	em_span_t first;

	if(!em_list_next(&contact, ',', &first)
			|| !em_address_parse(first, &address))
		address = (em_address_t){EM_NO_SPAN, EM_NO_SPAN, EM_NO_SPAN};
	write_place(address.uri, &place);
	if(place.failed || !em_uri_is_routable(em_buf_span(&place))) {
		em_buf_add_z(out, "<sip:anonymous@anonymous.invalid>");
		return;
	}
	em_buf_printf(out, "<%s>", place.s);
	while(em_param_next(&address.params, &param))
		if(!em_list_has(identifying, param.name))
			add_param(out, &param);
}
