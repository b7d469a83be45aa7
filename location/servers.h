/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The HTTP servers that may be asked. A caller chooses the HELD URL and a LoST
 * server the redirect, so both are held against the operator's lists.
 *
 * libcurl's URL parser is not used for this. It accepts user names, escapes and
 * several spellings of an address; here a URL must spell its origin plainly,
 * which leaves no two ways to read it. */
#ifndef EM_LOCATION_SERVERS_H
#define EM_LOCATION_SERVERS_H

#include "../base/span.h"

#define EM_MAX_URL 2048

typedef struct
{
	bool is_https;
	em_span_t host; /* an IPv6 address keeps its brackets */
	uint16_t port;
} em_origin_t;

/* False unless it is a plain http or https URL, shorter than EM_MAX_URL. */
bool em_url_origin(em_span_t url, em_origin_t *origin);

/* "lis.example.net, http://192.0.2.1:8080". The scheme, https unless stated,
 * the host and the port must all match. */
bool em_hosts_are_valid(em_span_t hosts);
bool em_hosts_allow(em_span_t hosts, em_span_t url);

/* "east.example=https://192.0.2.1/lost, https://west.example/lost". A URL
 * without a name goes by its host. */
bool em_servers_are_valid(em_span_t servers);
/* The URL of the server with this name, or an empty span. */
em_span_t em_servers_find(em_span_t servers, em_span_t name);

void em_hosts_for_each(em_span_t hosts, void (*visit)(const em_origin_t *host));
void em_servers_for_each(
		em_span_t servers, void (*visit)(const em_origin_t *server));

#endif
