/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "registration.h"

#include "../base/buf.h"
#include "header.h"
#include "service.h"
#include "uri.h"

#define MAX_ICSI 128

bool em_uri_has_sos(em_span_t uri)
{
	em_uri_t parts;

	return em_uri_parse(uri, &parts)
		   && em_param_find(parts.params, "sos", NULL);
}

bool em_icsi_is_emergency(em_span_t icsi)
{
	char storage[MAX_ICSI];
	em_buf_t plain = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_unescaped(&plain, em_span_unwrap(icsi, '<', '>'));
	icsi = em_buf_span(&plain);
	return !plain.failed
		   && (em_span_take(&icsi, "urn:urn-7:")
				   || em_span_take(&icsi, "urn:urn-xxx:"))
		   && em_span_is(icsi, "3gpp-service.ims.icsi.emergency");
}

static bool is_icsi_tag(em_span_t name)
{
	em_span_take(&name, "+");
	return em_span_is(name, "g.3gpp.icsi-ref")
		   || em_span_is(name, "g.3gpp.icsi_ref");
}

static bool has_emergency_icsi(em_span_t params)
{
	em_param_t param;
	em_span_t icsi;

	while(em_param_next(&params, &param))
		while(is_icsi_tag(param.name) && em_list_next(&param.value, ',', &icsi))
			if(em_icsi_is_emergency(icsi))
				return true;
	return false;
}

bool em_contact_is_emergency(em_span_t contact)
{
	em_address_t address;

	return em_address_parse(contact, &address)
		   && (em_uri_has_sos(address.uri)
				   || has_emergency_icsi(address.params));
}

bool em_emergency_contact_find(em_span_t headers, em_span_t *contact)
{
	em_values_t contacts = em_values(headers, "Contact");
	em_span_t value;

	while(em_values_next(&contacts, &value)) {
		if(!em_contact_is_emergency(value))
			continue;
		if(contact)
			*contact = value;
		return true;
	}
	return false;
}

/* Too large a value stands for the largest (RFC 3261 10.2.1.1). */
static bool read_seconds(em_span_t text, uint32_t *seconds)
{
	uint64_t value;

	for(size_t i = 0; i < text.len; i++)
		if(!em_is_digit(text.s[i]))
			return false;
	if(!text.len)
		return false;
	if(!em_span_to_uint(text, 10, &value) || value > UINT32_MAX)
		value = UINT32_MAX;
	*seconds = (uint32_t)value;
	return true;
}

bool em_contact_expiry(em_span_t contact, em_span_t headers, uint32_t *seconds)
{
	em_address_t address;
	em_span_t value;

	if(em_address_parse(contact, &address)
			&& em_param_find(address.params, "expires", &value)
			&& read_seconds(value, seconds))
		return true;
	return read_seconds(em_header_value(headers, "Expires"), seconds);
}

/* Escapes all but the plainest characters, so that there is one spelling, and
 * that one is safe in a key, a header or a log line. */
static void add_plain(em_buf_t *out, em_span_t text, bool fold_case)
{
	for(size_t i = 0; i < text.len; i++) {
		char c = text.s[i];

		if(c == '%' && i + 2 < text.len && em_hex_value(text.s[i + 1]) >= 0
				&& em_hex_value(text.s[i + 2]) >= 0) {
			c = (char)(em_hex_value(text.s[i + 1]) * 16
					   + em_hex_value(text.s[i + 2]));
			i += 2;
		}
		if(em_is_alpha(c) || em_is_digit(c) || (c && strchr("+-._", c)))
			em_buf_add_char(out, (char)(fold_case ? em_lower(c) : c));
		else
			em_buf_printf(out, "%%%02X", (unsigned char)c);
	}
}

/* A local number means something only in its context (RFC 3966 5.1.5). */
static void add_number(
		em_buf_t *out, const em_uri_t *uri, const em_number_t *number)
{
	em_number_t prefix;
	em_span_t context = uri->host;

	em_buf_printf(out, "tel:%s", number->digits);
	em_param_find(uri->user_params, "phone-context", &context);
	if(number->digits[0] == '+' || !context.len)
		return;
	if(em_number_parse(context, &prefix) && prefix.digits[0] == '+')
		context = em_span_z(prefix.digits);
	em_buf_add_z(out, ";phone-context=");
	add_plain(out, context, true);
}

static void add_sip(em_buf_t *out, const em_uri_t *uri)
{
	em_buf_add_z(out, "sip:");
	add_plain(out, uri->user, false);
	if(uri->user.len)
		em_buf_add_char(out, '@');
	add_plain(out, uri->host, true);
}

/* With no <>, what follows a ';' may be the URI's, as in P-Asserted-Identity;
 * a From's tag does no harm there. */
static em_span_t uri_of(em_span_t address)
{
	em_address_t parts;

	if(memchr(address.s, '<', address.len) && em_address_parse(address, &parts))
		return parts.uri;
	return address;
}

bool em_identity_parse(em_span_t address, em_identity_t *identity)
{
	em_identity_t read = {""};
	em_buf_t out = em_buf_fixed(read.uri, sizeof(read.uri));
	em_number_t number;
	em_uri_t uri;

	*identity = read;
	if(!em_uri_parse(uri_of(address), &uri))
		return false;
	if(em_uri_is_phone(&uri) && em_number_parse(uri.user, &number))
		add_number(&out, &uri, &number);
	else if(uri.host.len)
		add_sip(&out, &uri);
	if(out.failed || !out.len)
		return false;
	*identity = read;
	return true;
}

bool em_identity_same(em_span_t a, em_span_t b)
{
	em_identity_t one;
	em_identity_t other;

	return em_identity_parse(a, &one) && em_identity_parse(b, &other)
		   && strcmp(one.uri, other.uri) == 0;
}

static bool read_number(em_span_t address, em_uri_t *uri, em_number_t *number)
{
	return em_uri_parse(uri_of(address), uri)
		   && em_number_parse(uri->user, number);
}

static bool has_context(const em_uri_t *uri, const em_number_t *number)
{
	return number->digits[0] != '+'
		   && em_param_find(uri->user_params, "phone-context", NULL);
}

static const char *without_plus(const em_number_t *number)
{
	return number->digits + (number->digits[0] == '+');
}

bool em_identity_spells_number(em_span_t address, em_span_t number)
{
	em_uri_t uris[2];
	em_number_t given;
	em_number_t wanted;

	if(!read_number(address, &uris[0], &given)
			|| !read_number(number, &uris[1], &wanted)
			|| !(em_uri_is_phone(&uris[1]) || wanted.digits[0] == '+'))
		return false;
	if(has_context(&uris[0], &given) && has_context(&uris[1], &wanted))
		return em_identity_same(address, number);
	return strcmp(without_plus(&given), without_plus(&wanted)) == 0;
}
