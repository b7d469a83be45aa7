/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "servers.h"

#define HTTP_PORT 80
#define HTTPS_PORT 443

static bool is_made_of(em_span_t text, const char *marks)
{
	for(size_t i = 0; i < text.len; i++)
		if(!em_is_alpha(text.s[i]) && !em_is_digit(text.s[i])
				&& (!text.s[i] || !strchr(marks, text.s[i])))
			return false;
	return text.len > 0;
}

static bool take_scheme(em_span_t *text, em_origin_t *origin)
{
	origin->is_https = !em_span_take(text, "http://");
	return !origin->is_https || em_span_take(text, "https://");
}

static bool is_host(em_span_t host)
{
	if(host.len > 2 && host.s[0] == '[' && host.s[host.len - 1] == ']')
		return is_made_of(em_span(host.s + 1, host.len - 2), ":.");
	return is_made_of(host, ".-_");
}

static bool read_authority(em_span_t text, em_origin_t *origin)
{
	const char *colon = memrchr(text.s, ':', text.len);
	uint64_t port = origin->is_https ? HTTPS_PORT : HTTP_PORT;

	origin->host = text;
	if(colon && text.s[text.len - 1] != ']') {
		origin->host = em_span_between(text.s, colon);
		if(!em_span_to_uint(
				   em_span_skip(text, origin->host.len + 1), 10, &port))
			return false;
	}
	origin->port = (uint16_t)port;
	return port > 0 && port <= UINT16_MAX && is_host(origin->host);
}

bool em_url_origin(em_span_t url, em_origin_t *origin)
{
	em_span_t authority;

	if(url.len >= EM_MAX_URL || !is_made_of(url, "-._~:/?#[]@!$&'()*+,;=%{}|^")
			|| !take_scheme(&url, origin))
		return false;
	authority = em_span_cut(&url, '/');
	return read_authority(em_span_cut(&authority, '?'), origin);
}

/* Steps over empty entries. */
static bool next_entry(em_span_t *list, em_span_t *entry)
{
	*entry = EM_NO_SPAN;
	while(list->len && !entry->len)
		*entry = em_span_trim(em_span_cut(list, ','));
	return entry->len > 0;
}

/* A path would promise a restriction that is not made. */
static bool read_host_entry(em_span_t entry, em_origin_t *origin)
{
	em_span_t authority;

	take_scheme(&entry, origin);
	authority = em_span_cut(&entry, '/');
	return !entry.len && read_authority(authority, origin);
}

bool em_hosts_are_valid(em_span_t hosts)
{
	em_origin_t origin;
	em_span_t entry;

	while(next_entry(&hosts, &entry))
		if(!read_host_entry(entry, &origin))
			return false;
	return true;
}

bool em_hosts_allow(em_span_t hosts, em_span_t url)
{
	em_origin_t wanted;
	em_origin_t listed;
	em_span_t entry;

	if(!em_url_origin(url, &wanted))
		return false;
	while(next_entry(&hosts, &entry))
		if(read_host_entry(entry, &listed) && listed.port == wanted.port
				&& listed.is_https == wanted.is_https
				&& em_span_equal_nocase(listed.host, wanted.host))
			return true;
	return false;
}

/* Leaves the URL in *entry. */
static bool read_server_entry(em_span_t *entry, em_span_t *name)
{
	em_origin_t origin;

	if(em_url_origin(*entry, &origin)) {
		*name = origin.host;
		return true;
	}
	*name = em_span_trim(em_span_cut(entry, '='));
	*entry = em_span_trim(*entry);
	return is_host(*name) && em_url_origin(*entry, &origin);
}

bool em_servers_are_valid(em_span_t servers)
{
	em_span_t entry;
	em_span_t name;

	while(next_entry(&servers, &entry))
		if(!read_server_entry(&entry, &name))
			return false;
	return true;
}

em_span_t em_servers_find(em_span_t servers, em_span_t name)
{
	em_span_t entry;
	em_span_t listed;

	while(next_entry(&servers, &entry))
		if(read_server_entry(&entry, &listed)
				&& em_span_equal_nocase(listed, name))
			return entry;
	return EM_NO_SPAN;
}

void em_hosts_for_each(em_span_t hosts, void (*visit)(const em_origin_t *host))
{
	em_origin_t origin;
	em_span_t entry;

	while(next_entry(&hosts, &entry))
		if(read_host_entry(entry, &origin))
			visit(&origin);
}

void em_servers_for_each(
		em_span_t servers, void (*visit)(const em_origin_t *server))
{
	em_origin_t origin;
	em_span_t entry;
	em_span_t name;

	while(next_entry(&servers, &entry))
		if(read_server_entry(&entry, &name) && em_url_origin(entry, &origin))
			visit(&origin);
}
