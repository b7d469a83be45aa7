/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "identity.h"

#include "header.h"
#include "uri.h"

#define SEVEN_DIGITS 10000000U

/* IMEI and MEID alike: 8 digits of model or maker, a hyphen, 6 of serial. */
static bool take_halves(
		em_span_t *text, unsigned base, uint64_t *model, uint64_t *serial)
{
	em_span_t first = em_span_cut(text, '-');
	em_span_t second = em_span_cut(text, '-');

	return first.len == 8 && second.len == 6
		   && em_span_to_uint(first, base, model)
		   && em_span_to_uint(second, base, serial);
}

static bool read_imei(em_span_t text, uint32_t *digits)
{
	uint64_t tac;
	uint64_t snr;

	if(!take_halves(&text, 10, &tac, &snr))
		return false;
	*digits = (uint32_t)((tac * 1000000 + snr) % SEVEN_DIGITS);
	return true;
}

/* The decimal form of a MEID ends in its serial number, as eight digits. */
static bool read_meid(em_span_t text, uint32_t *digits)
{
	uint64_t maker;
	uint64_t serial;

	if(!take_halves(&text, 16, &maker, &serial))
		return false;
	*digits = (uint32_t)(serial % SEVEN_DIGITS);
	return true;
}

static bool read_device_urn(em_span_t urn, uint32_t *digits)
{
	urn = em_span_cut(&urn, ';');
	if(em_span_take(&urn, "urn:gsma:imei:"))
		return read_imei(urn, digits);
	return em_span_take(&urn, "urn:3gpp2:meid:") && read_meid(urn, digits);
}

bool em_device_from_contact(em_span_t headers, uint32_t *digits)
{
	em_values_t contacts = em_values(headers, "Contact");
	em_address_t contact;
	em_span_t value;

	while(em_values_next(&contacts, &value))
		if(em_address_parse(value, &contact)
				&& em_param_find(contact.params, "+sip.instance", &value)
				&& read_device_urn(em_span_unwrap(value, '<', '>'), digits))
			return true;
	return false;
}

/* Fifteen bare digits are not taken: an IMSI looks the same. */
static bool read_device_uri(em_span_t text, uint32_t *digits)
{
	char storage[64];
	em_buf_t user = em_buf_fixed(storage, sizeof(storage));
	em_span_t rest = text;

	if(!em_span_take(&rest, "sip:") && !em_span_take(&rest, "sips:"))
		return read_device_urn(text, digits);
	em_buf_add_unescaped(&user, em_span_cut(&rest, '@'));
	return read_device_urn(em_buf_span(&user), digits)
		   || read_imei(em_buf_span(&user), digits);
}

bool em_device_from_preferred_identity(em_span_t headers, uint32_t *digits)
{
	em_values_t identities = em_values(headers, "P-Preferred-Identity");
	em_address_t identity;
	em_span_t value;

	while(em_values_next(&identities, &value))
		if(em_address_parse(value, &identity)
				&& read_device_uri(identity.uri, digits))
			return true;
	return false;
}

uint32_t em_digits_without_device(em_span_t headers)
{
	em_span_t name = em_header_value(headers, "Call-ID");
	uint32_t hash = 2166136261U; /* FNV-1a */
	em_address_t contact;

	if(em_address_parse(em_header_value(headers, "Contact"), &contact)
			&& !em_param_find(contact.params, "+sip.instance", &name)
			&& contact.uri.len)
		name = contact.uri;
	for(size_t i = 0; i < name.len; i++)
		hash = (hash ^ (uint8_t)em_lower(name.s[i])) * 16777619U;
	return hash % SEVEN_DIGITS;
}

bool em_callback_uri_write(em_span_t template, uint32_t digits, em_buf_t *out)
{
	const em_span_t mark = EM_SPAN(EM_CALLBACK_DIGITS);
	const char *place = em_span_find(template, mark);

	if(!place)
		return false;
	em_buf_add(out, em_span_between(template.s, place));
	em_buf_printf(out, "%07u", digits);
	em_buf_add(out, em_span_between(place + mark.len, em_span_end(template)));
	return true;
}

static void write_marked_number(em_span_t number, em_span_t oli, em_buf_t *out)
{
	em_param_t param;

	em_buf_add_one_line(out, em_span_cut(&number, ';'));
	while(em_param_next(&number, &param)) {
		if(em_span_is(param.name, "cpc")
				|| (oli.len && em_span_is(param.name, "oli")))
			continue;
		em_buf_add_char(out, ';');
		em_buf_add_one_line(out, param.whole);
	}
	em_buf_add_z(out, ";cpc=emergency");
	if(oli.len)
		em_buf_printf(out, ";oli=%.*s", EM_FMT(oli));
}

void em_identity_write_marked(em_span_t identity, em_span_t oli, em_buf_t *out)
{
	em_address_t address;
	em_uri_t uri;
	em_span_t rest;

	/* This header has no parameters of its own, with or without the <>. */
	if(!memchr(identity.s, '<', identity.len))
		address = (em_address_t){EM_NO_SPAN, identity, EM_NO_SPAN};
	else if(!em_address_parse(identity, &address))
		address.uri = EM_NO_SPAN;
	if(!em_uri_is_routable(address.uri) || !em_uri_parse(address.uri, &uri)
			|| !em_uri_is_phone(&uri) || !uri.user.len) {
		em_buf_add_one_line(out, identity);
		return;
	}
	rest = address.uri;
	em_buf_add_one_line(out, address.display);
	em_buf_add_z(out, address.display.len ? " <" : "<");
	write_marked_number(em_span_cut(&rest, '@'), oli, out);
	if(rest.len)
		em_buf_add_char(out, '@');
	em_buf_add_one_line(out, rest);
	em_buf_add_char(out, '>');
}
