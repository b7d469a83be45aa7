/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "destination.h"

#include "header.h"
#include "uri.h"

#include <arpa/inet.h>

const char *em_transport_name(em_transport_t transport)
{
	static const char *const names[EM_TRANSPORTS] = {
			"", "udp", "tcp", "tls", "sctp"};

	return names[transport];
}

uint16_t em_transport_port(em_transport_t transport)
{
	return transport == EM_TLS ? 5061 : 5060;
}

static bool read_transport(const em_uri_t *uri, em_transport_t *transport)
{
	em_span_t text = EM_NO_SPAN;

	em_param_find(uri->params, "transport", &text);
	for(em_transport_t each = 0; each < EM_TRANSPORTS; each++) {
		if(em_span_is(text, em_transport_name(each))) {
			*transport = uri->scheme == EM_URI_SIPS ? EM_TLS : each;
			return true;
		}
	}
	return false;
}

bool em_name_of_uri(em_span_t uri, em_name_t *name)
{
	uint64_t port = 0;
	em_uri_t parts;

	if(!em_uri_parse(uri, &parts) || !read_transport(&parts, &name->transport))
		return false;
	em_param_find(parts.params, "maddr", &parts.host);
	if(parts.host.len && parts.host.s[parts.host.len - 1] == '.')
		parts.host.len--;
	if(!em_is_host(parts.host)
			|| !em_span_copy(parts.host, name->host, sizeof(name->host))
			|| (parts.port.len && !em_span_to_uint(parts.port, 10, &port))
			|| port > UINT16_MAX)
		return false;
	for(char *c = name->host; *c; c++)
		*c = em_lower(*c);
	name->port = (uint16_t)port;
	name->is_web = false;
	return true;
}

void em_name_write(const em_name_t *name, em_buf_t *out)
{
	em_buf_printf(out, "sip:%s", name->host);
	if(name->port)
		em_buf_printf(out, ":%u", name->port);
	if(name->transport)
		em_buf_printf(out, ";transport=%s", em_transport_name(name->transport));
}

bool em_name_as_destination(const em_name_t *name, em_destination_t *to)
{
	em_transport_t transport = name->transport ? name->transport : EM_UDP;
	char bare[INET6_ADDRSTRLEN];

	*to = (em_destination_t){
			.port = name->port ? name->port : em_transport_port(transport),
			.transport = (uint8_t)transport,
			.ipv6 = name->host[0] == '['};
	return em_span_copy(em_span_unwrap(em_span_z(name->host), '[', ']'), bare,
				   sizeof(bare))
		   && inet_pton(to->ipv6 ? AF_INET6 : AF_INET, bare, to->address) == 1;
}

void em_destination_write_host(const em_destination_t *to, em_buf_t *out)
{
	char text[INET6_ADDRSTRLEN] = "";

	inet_ntop(to->ipv6 ? AF_INET6 : AF_INET, to->address, text, sizeof(text));
	em_buf_printf(out, to->ipv6 ? "[%s]" : "%s", text);
}

void em_destination_write(const em_destination_t *to, em_buf_t *out)
{
	em_buf_add_z(out, "sip:");
	em_destination_write_host(to, out);
	em_buf_printf(out, ":%u;transport=%s", to->port,
			em_transport_name(to->transport));
}

bool em_destination_parse(em_span_t uri, em_destination_t *to)
{
	em_name_t name;

	return em_name_of_uri(uri, &name) && em_name_as_destination(&name, to);
}

bool em_destination_equal(const em_destination_t *a, const em_destination_t *b)
{
	return a->ipv6 == b->ipv6 && a->port == b->port
		   && a->transport == b->transport
		   && memcmp(a->address, b->address, sizeof(a->address)) == 0;
}

void em_destinations_add(em_destinations_t *list, const em_destination_t *to)
{
	em_destination_t *worst = list->items;

	for(size_t i = 0; i < list->count; i++) {
		if(em_destination_equal(&list->items[i], to))
			return;
		if(list->items[i].priority >= worst->priority)
			worst = &list->items[i];
	}
	if(list->count < EM_MAX_DESTINATIONS)
		list->items[list->count++] = *to;
	else if(to->priority < worst->priority)
		*worst = *to;
}

void em_destinations_back_up(
		em_destinations_t *list, const em_destinations_t *more)
{
	unsigned behind = 0;

	for(size_t i = 0; i < list->count; i++)
		if(list->items[i].priority >= behind)
			behind = list->items[i].priority + 1U;
	for(size_t i = 0; i < more->count; i++) {
		em_destination_t to = more->items[i];
		unsigned priority = behind + to.priority;

		to.priority = priority < UINT16_MAX ? (uint16_t)priority : UINT16_MAX;
		em_destinations_add(list, &to);
	}
}

/* The index of the one to come next. With no weights, the first of the best. */
static size_t draw(
		const em_destination_t *items, size_t count, unsigned (*dice)(void))
{
	size_t best = 0;
	unsigned total = 0;

	for(size_t i = 1; i < count; i++)
		if(items[i].priority < items[best].priority)
			best = i;
	for(size_t i = best; i < count; i++)
		total +=
				items[i].priority == items[best].priority ? items[i].weight : 0;
	if(!total)
		return best;
	for(size_t i = best, left = dice() % total; i < count; i++) {
		if(items[i].priority != items[best].priority)
			continue;
		if(left < items[i].weight)
			return i;
		left -= items[i].weight;
	}
	return best;
}

void em_destinations_order(em_destinations_t *list, unsigned (*dice)(void))
{
	for(size_t i = 0; i + 1 < list->count; i++) {
		em_destination_t *rest = &list->items[i];
		size_t index = draw(rest, list->count - i, dice);
		em_destination_t chosen = rest[index];

		memmove(rest + 1, rest, index * sizeof(*rest));
		*rest = chosen;
	}
}
