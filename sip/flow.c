/* SPDX-License-Identifier: GPL-2.0-or-later */
/* By hand: Kamailio's outbound module binds its token to no dialog or user. */
#include "flow.h"

#include "../base/bytes.h"
#include "header.h"
#include "uri.h"

#include <arpa/inet.h>

#define EMERGENCY 0x10U
#define IPV6 0x20U
#define KIND 0x0fU

static size_t address_size(const em_flow_t *flow)
{
	return flow->ipv6 ? 16 : 4;
}

static void write_endpoint(const em_endpoint_t *end, size_t size, em_buf_t *out)
{
	const uint8_t port[] = {(uint8_t)(end->port >> 8), (uint8_t)end->port};

	em_bytes_write(end->address, size, out);
	em_bytes_write(port, sizeof(port), out);
}

static bool take_endpoint(em_span_t *text, size_t size, em_endpoint_t *end)
{
	uint8_t port[2];

	if(!em_bytes_take(text, end->address, size)
			|| !em_bytes_take(text, port, sizeof(port)))
		return false;
	end->port = (uint16_t)(port[0] << 8 | port[1]);
	return true;
}

void em_token_write(const em_token_t *token, em_buf_t *out)
{
	const em_flow_t *flow = &token->flow;
	const uint8_t head[] = {
			(uint8_t)(token->kind | (token->emergency ? EMERGENCY : 0)
					  | (flow->ipv6 ? IPV6 : 0)),
			flow->transport};

	em_bytes_write(head, sizeof(head), out);
	write_endpoint(&flow->ue, address_size(flow), out);
	write_endpoint(&flow->own, address_size(flow), out);
	em_bytes_write(token->seal, EM_SEAL_SIZE, out);
}

bool em_token_from_uri(em_span_t uri, em_token_t *token)
{
	em_flow_t *flow = &token->flow;
	uint8_t head[2];
	em_span_t text;
	em_uri_t parts;

	if(!em_uri_parse(uri, &parts)
			|| !em_param_find(parts.params, EM_FLOW_PARAM, &text)
			|| !em_bytes_take(&text, head, sizeof(head))
			|| (head[0] & ~(EMERGENCY | IPV6)) >= EM_TOKEN_KINDS)
		return false;
	*token = (em_token_t){.kind = (em_token_kind_t)(head[0] & KIND),
			.emergency = head[0] & EMERGENCY,
			.flow = {.transport = head[1], .ipv6 = head[0] & IPV6}};
	return take_endpoint(&text, address_size(flow), &flow->ue)
		   && take_endpoint(&text, address_size(flow), &flow->own)
		   && em_bytes_take(&text, token->seal, EM_SEAL_SIZE) && !text.len;
}

bool em_token_same_seal(const em_token_t *a, const em_token_t *b)
{
	return em_bytes_equal(a->seal, b->seal, EM_SEAL_SIZE);
}

bool em_flow_same_address(const em_flow_t *a, const em_flow_t *b)
{
	return a->ipv6 == b->ipv6
		   && memcmp(a->ue.address, b->ue.address, address_size(a)) == 0;
}

void em_flow_write_ue(const em_flow_t *flow, em_buf_t *out)
{
	char host[INET6_ADDRSTRLEN];

	inet_ntop(flow->ipv6 ? AF_INET6 : AF_INET, flow->ue.address, host,
			sizeof(host));
	em_buf_printf(out, flow->ipv6 ? "[%s]:%u" : "%s:%u", host, flow->ue.port);
}

bool em_flow_is_at(const em_flow_t *flow, em_span_t host)
{
	em_flow_t claimed = {.ipv6 = flow->ipv6};
	char text[INET6_ADDRSTRLEN];

	return em_span_copy(em_span_unwrap(host, '[', ']'), text, sizeof(text))
		   && inet_pton(
					  flow->ipv6 ? AF_INET6 : AF_INET, text, claimed.ue.address)
					  == 1
		   && em_flow_same_address(flow, &claimed);
}

bool em_flow_is_direct(const em_flow_t *flow, em_span_t contact)
{
	em_uri_t uri;

	return em_uri_parse(contact, &uri) && em_flow_is_at(flow, uri.host);
}
