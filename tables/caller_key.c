/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "caller_key.h"

#include "../sip/service.h"
#include "../sip/uri.h"

#include <arpa/inet.h>

#define MAPPED_BITS 96

bool em_ip_parse(em_span_t text, em_ip_t *ip)
{
	char address[INET6_ADDRSTRLEN];

	*ip = (em_ip_t){{[10] = 0xff, [11] = 0xff}};
	return em_span_copy(
				   em_span_unwrap(text, '[', ']'), address, sizeof(address))
		   && (inet_pton(AF_INET, address, ip->bytes + MAPPED_BITS / 8) == 1
				   || inet_pton(AF_INET6, address, ip->bytes) == 1);
}

bool em_network_parse(em_span_t text, em_ip_t *ip, unsigned *bits)
{
	bool has_prefix = memchr(text.s, '/', text.len);
	em_span_t address = em_span_cut(&text, '/');
	unsigned skipped = memchr(address.s, ':', address.len) ? 0 : MAPPED_BITS;
	uint64_t length = EM_IP_BITS - skipped;

	if(!em_ip_parse(address, ip)
			|| (has_prefix && !em_span_to_uint(em_span_trim(text), 10, &length))
			|| length > EM_IP_BITS - skipped)
		return false;
	*bits = skipped + (unsigned)length;
	return true;
}

void em_key_of_network(const em_ip_t *ip, unsigned bits, em_buf_t *key)
{
	em_buf_add_char(key, '/');
	em_buf_add_char(key, (char)bits);
	em_buf_add(key, em_span((const char *)ip->bytes, bits / 8));
	if(bits % 8)
		em_buf_add_char(key, (char)(ip->bytes[bits / 8] >> (8 - bits % 8)));
}

bool em_key_of_user(em_span_t uri, em_buf_t *key)
{
	em_uri_t parts;

	if(!em_uri_parse(uri, &parts) || parts.scheme == EM_URI_TEL
			|| !parts.user.len || !parts.host.len)
		return false;
	em_buf_add_char(key, '@');
	while(parts.user.len)
		em_buf_add_char(key, em_lower(em_span_take_unescaped(&parts.user)));
	em_buf_add_char(key, '@');
	for(size_t i = 0; i < parts.host.len; i++)
		em_buf_add_char(key, em_lower(parts.host.s[i]));
	return !key->failed;
}

static bool add_number(const em_number_t *number, em_buf_t *key)
{
	em_buf_add_z(key, number->digits + (number->digits[0] == '+'));
	return true;
}

bool em_key_of_number(em_span_t uri, em_buf_t *key)
{
	em_number_t number;

	return em_number_from_uri(uri, &number) && add_number(&number, key);
}

/* A global number is the same caller at any host; an extension is not. */
static bool key_of_uri(em_span_t uri, em_buf_t *key)
{
	em_number_t number;

	if(em_number_from_uri(uri, &number) && number.digits[0] == '+')
		return add_number(&number, key);
	return em_key_of_user(uri, key) || em_key_of_number(uri, key);
}

bool em_key_of_identity(em_span_t written, em_buf_t *key)
{
	char storage[EM_CALLER_KEY_SIZE];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));
	const char *dot = memchr(written.s, '.', written.len);
	em_number_t number;
	em_uri_t parts;

	written = em_span_unwrap(written, '<', '>');
	if(em_uri_parse(written, &parts))
		return key_of_uri(written, key);
	/* With dots it is more likely a mistyped IP address. */
	if(!dot && em_number_parse(written, &number))
		return add_number(&number, key);
	em_buf_printf(&uri, "sip:%.*s", EM_FMT(written));
	return !uri.failed && memchr(written.s, '@', written.len)
		   && key_of_uri(em_buf_span(&uri), key);
}
