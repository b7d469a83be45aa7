/* SPDX-License-Identifier: GPL-2.0-or-later */
/* sip, sips and tel URIs, split into views. */
#ifndef EM_SIP_URI_H
#define EM_SIP_URI_H

#include "../base/span.h"

typedef enum
{
	EM_URI_SIP,
	EM_URI_SIPS,
	EM_URI_TEL
} em_scheme_t;

typedef struct
{
	em_scheme_t scheme;
	em_span_t user;        /* or the number; still escaped */
	em_span_t user_params; /* after the user's first ';'; a tel URI's too */
	em_span_t host;        /* an IPv6 address keeps its brackets */
	em_span_t port;
	em_span_t params;
	em_span_t headers; /* after '?' */
} em_uri_t;

/* Tolerant: splits whatever has one of the three schemes. */
bool em_uri_parse(em_span_t text, em_uri_t *uri);
/* Strict: whether text is a URI that can be sent to, and written between <>
 * or in a request line as it is. */
bool em_uri_is_routable(em_span_t text);
/* A well-formed host name or address. */
bool em_is_host(em_span_t host);
/* AF_INET or AF_INET6 for an address, AF_UNSPEC for a name. */
int em_host_family(em_span_t host);
/* tel:, or sip: with user=phone. */
bool em_uri_is_phone(const em_uri_t *uri);
/* Whether a request to either would reach the same place: lr, headers, a
 * default port, the host's case and visual separators do not count. */
bool em_uri_same_target(em_span_t a, em_span_t b);

#endif
