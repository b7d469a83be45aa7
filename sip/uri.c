/* SPDX-License-Identifier: GPL-2.0-or-later */
/* By hand: psapmap and the fuzzers cannot link Kamailio's parser. */
#include "uri.h"

#include "../base/buf.h"
#include "header.h"
#include "number.h"

#include <arpa/inet.h>

#define MAX_PORT 65535
#define MAX_COMPARED 512

static bool is_one_of(char c, const char *set)
{
	return c && strchr(set, c);
}

/* The '@' that ends the user part. One inside "?name=value" does not. */
static const char *find_user_end(em_span_t text)
{
	em_span_t rest = text;
	em_span_t user = em_span_cut(&rest, '@');
	em_span_t header = user;

	em_span_cut(&header, '?');
	if(user.len == text.len || memchr(header.s, '=', header.len))
		return NULL;
	return em_span_end(user);
}

static void split_host_port(em_span_t text, em_uri_t *uri)
{
	const char *close =
			text.len && text.s[0] == '[' ? memchr(text.s, ']', text.len) : NULL;

	uri->port = close ? em_span_between(close, em_span_end(text)) : text;
	uri->host =
			em_span_between(text.s, em_span_end(em_span_cut(&uri->port, ':')));
}

static void split_sip(em_span_t text, em_uri_t *uri)
{
	const char *at = find_user_end(text);

	if(at) {
		em_span_t with_password;

		uri->user_params = em_span_between(text.s, at);
		with_password = em_span_cut(&uri->user_params, ';');
		uri->user = em_span_cut(&with_password, ':');
		text = em_span_between(at + 1, em_span_end(text));
	}
	uri->headers = text;
	uri->params = em_span_cut(&uri->headers, '?');
	split_host_port(em_span_cut(&uri->params, ';'), uri);
}

bool em_uri_parse(em_span_t text, em_uri_t *uri)
{
	em_span_t none;

	text = em_span_trim(text);
	none = em_span(text.s, 0);
	*uri = (em_uri_t){EM_URI_SIP, none, none, none, none, none, none};
	if(em_span_take(&text, "tel:")) {
		uri->scheme = EM_URI_TEL;
		uri->headers = text;
		uri->user_params = em_span_cut(&uri->headers, '?');
		uri->user = em_span_cut(&uri->user_params, ';');
		return true;
	}
	if(em_span_take(&text, "sips:"))
		uri->scheme = EM_URI_SIPS;
	else if(!em_span_take(&text, "sip:"))
		return false;
	split_sip(text, uri);
	return true;
}

/* Letters, digits, well-formed escapes and the given marks. */
static bool is_made_of(em_span_t text, const char *marks)
{
	for(size_t i = 0; i < text.len; i++) {
		char c = text.s[i];

		if(!em_is_alpha(c) && !em_is_digit(c) && !is_one_of(c, marks))
			return false;
		if(c == '%'
				&& (i + 2 >= text.len || em_hex_value(text.s[i + 1]) < 0
						|| em_hex_value(text.s[i + 2]) < 0))
			return false;
	}
	return true;
}

static bool is_address(int family, em_span_t text)
{
	char copy[INET6_ADDRSTRLEN];
	struct in6_addr address;

	return em_span_copy(text, copy, sizeof(copy))
		   && inet_pton(family, copy, &address) == 1;
}

int em_host_family(em_span_t host)
{
	if(host.len && host.s[0] == '[')
		return AF_INET6;
	return is_address(AF_INET, host) ? AF_INET : AF_UNSPEC;
}

bool em_is_host(em_span_t host)
{
	em_span_t inside = em_span_unwrap(host, '[', ']');
	em_span_t label = EM_NO_SPAN;
	uint64_t number;

	if(inside.len < host.len)
		return is_address(AF_INET6, inside);
	for(em_span_t rest = host; rest.len;) {
		label = em_span_cut(&rest, '.');
		if(!label.len || label.s[0] == '-' || !is_made_of(label, "-_"))
			return false;
	}
	if(em_span_to_uint(label, 10, &number))
		return is_address(AF_INET, host);
	return host.len > 0;
}

static bool has_sound_port(em_span_t text, const em_uri_t *uri)
{
	const char *after_host = em_span_end(uri->host);
	uint64_t port;

	if(after_host == em_span_end(text) || *after_host != ':')
		return true;
	return em_span_to_uint(uri->port, 10, &port) && port && port <= MAX_PORT;
}

bool em_uri_is_routable(em_span_t text)
{
	em_number_t number;
	em_uri_t uri;

	/* No '?': a request line takes no headers (RFC 3261 19.1.1). */
	if(!is_made_of(text, "-_.!~*'()%&=+$,;/:@[]") || !em_uri_parse(text, &uri))
		return false;
	if(uri.scheme == EM_URI_TEL)
		return !memchr(text.s, '@', text.len)
			   && em_number_parse(uri.user, &number);
	if(uri.host.s[-1] == '@' && !uri.user.len)
		return false;
	return em_is_host(uri.host) && has_sound_port(text, &uri)
		   && !memchr(uri.params.s, '@', uri.params.len);
}

bool em_uri_is_phone(const em_uri_t *uri)
{
	em_span_t user;

	return uri->scheme == EM_URI_TEL
		   || (em_param_find(uri->params, "user", &user)
				   && em_span_is(user, "phone"));
}

static bool same_unescaped(em_span_t a, em_span_t b)
{
	char storage[2][MAX_COMPARED];
	em_buf_t plain_a = em_buf_fixed(storage[0], MAX_COMPARED);
	em_buf_t plain_b = em_buf_fixed(storage[1], MAX_COMPARED);

	if(em_span_equal(a, b))
		return true;
	em_buf_add_unescaped(&plain_a, a);
	em_buf_add_unescaped(&plain_b, b);
	return !plain_a.failed && !plain_b.failed
		   && em_span_equal(em_buf_span(&plain_a), em_buf_span(&plain_b));
}

static bool same_user(const em_uri_t *a, const em_uri_t *b)
{
	em_number_t number_a;
	em_number_t number_b;

	if(em_uri_is_phone(a) && em_uri_is_phone(b)
			&& em_number_parse(a->user, &number_a)
			&& em_number_parse(b->user, &number_b))
		return strcmp(number_a.digits, number_b.digits) == 0;
	return same_unescaped(a->user, b->user);
}

static bool has_param(em_span_t params, const em_param_t *wanted)
{
	em_param_t param;

	while(em_param_next(&params, &param))
		if(em_span_equal_nocase(param.name, wanted->name)
				&& em_span_equal_nocase(param.value, wanted->value))
			return true;
	return false;
}

static bool params_within(em_span_t some, em_span_t all)
{
	em_param_t param;

	while(em_param_next(&some, &param))
		if(!em_span_is(param.name, "lr") && !has_param(all, &param))
			return false;
	return true;
}

static bool same_params(em_span_t a, em_span_t b)
{
	return params_within(a, b) && params_within(b, a);
}

static em_span_t effective_port(const em_uri_t *uri)
{
	em_span_t transport = EM_NO_SPAN;

	if(uri->port.len)
		return uri->port;
	em_param_find(uri->params, "transport", &transport);
	if(uri->scheme == EM_URI_SIPS || em_span_is(transport, "tls"))
		return EM_SPAN("5061");
	return EM_SPAN("5060");
}

bool em_uri_same_target(em_span_t a, em_span_t b)
{
	em_uri_t one;
	em_uri_t other;

	if(!em_uri_parse(a, &one) || !em_uri_parse(b, &other))
		return em_span_equal(a, b);
	return one.scheme == other.scheme
		   && em_span_equal_nocase(one.host, other.host)
		   && em_span_equal(effective_port(&one), effective_port(&other))
		   && same_user(&one, &other)
		   && same_params(one.user_params, other.user_params)
		   && same_params(one.params, other.params);
}
