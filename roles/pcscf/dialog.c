/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "dialog.h"

#include "../../../../core/dset.h"
#include "../../../../core/socket_info.h"

#include "../../glue/ends_check.h"
#include "../../glue/record_route.h"
#include "../../glue/tracking.h"
#include "../../sip/service.h"
#include "../../sip/uri.h"
#include "charging.h"
#include "handset.h"
#include "settings.h"
#include "token.h"

typedef enum
{
	FORGED,
	FROM_UE,
	FROM_NETWORK
} direction_t;

static bool token_of(em_span_t route, em_token_t *token)
{
	em_address_t address;

	return em_address_parse(route, &address)
		   && em_token_from_uri(address.uri, token);
}

static bool top_token(sip_msg_t *request, em_token_t *token)
{
	em_values_t routes = em_values(em_message_of(request).headers, "Route");
	em_span_t top;

	return em_values_next(&routes, &top) && token_of(top, token);
}

static direction_t direction_of(sip_msg_t *request, const em_token_t *token)
{
	bool ue_calls = token->kind == EM_TOKEN_UE_CALLS;
	em_token_t expected;

	if(token->kind == EM_TOKEN_PATH || em_is_initial(request))
		return FORGED;
	expected = em_pcscf_seal(*token, em_call_id(request), em_from_tag(request));
	if(em_token_same_seal(token, &expected))
		return ue_calls ? FROM_UE : FROM_NETWORK;
	expected = em_pcscf_seal(*token, em_call_id(request), em_to_tag(request));
	if(em_token_same_seal(token, &expected))
		return ue_calls ? FROM_NETWORK : FROM_UE;
	return FORGED;
}

/* The port may change within a dialog: a new connection, or a NAT's doing. */
bool em_pcscf_is_own_dialog(sip_msg_t *request, em_token_t *token)
{
	em_flow_t source = em_pcscf_flow_of(request);

	return top_token(request, token) && direction_of(request, token) == FROM_UE
		   && em_flow_same_address(&source, &token->flow);
}

/* A handset sees tokens too: its own, and those of the people it talks to. */
static bool comes_from_a_ue(sip_msg_t *request, const em_token_t *token)
{
	em_flow_t source = em_pcscf_flow_of(request);
	em_ue_t sender = em_pcscf_sender(request, false);
	bool registered = sender.standing != EM_UNREGISTERED;

	em_pcscf_ue_free(&sender);
	return registered
		   || (em_flow_same_address(&source, &token->flow)
				   && source.ue.port == token->flow.ue.port);
}

static int find_terminating(sip_msg_t *request, em_token_t *token)
{
	if(!top_token(request, token) || comes_from_a_ue(request, token))
		return EM_NO;
	if(token->kind == EM_TOKEN_PATH && em_is_initial(request))
		return em_pcscf_path_takes(token, em_ruri(request)) ? EM_YES
															: EM_MISSING;
	return direction_of(request, token) == FROM_NETWORK ? EM_YES : EM_NO;
}

int em_pcscf_follow_dialog(sip_msg_t *msg)
{
	em_token_t token;
	bool from_ue = em_pcscf_is_own_dialog(msg, &token);

	if(!from_ue && find_terminating(msg, &token) != EM_YES)
		return EM_NO;
	if(em_pcscf_settings.charging)
		em_pcscf_charging_follow(msg, &token, from_ue);
	if(token.emergency && token.kind == EM_TOKEN_UE_CALLS
			&& em_tracking_follow(msg) == EM_NO && from_ue)
		em_tracking_start_at_ack(msg);
	return EM_YES;
}

int em_pcscf_tie_dialog(sip_msg_t *msg)
{
	char storage[2 * EM_MAX_TOKEN];
	em_buf_t param = em_buf_fixed(storage, sizeof(storage));
	em_service_t service;
	em_token_t token;

	if(find_terminating(msg, &token) == EM_YES)
		token.kind = EM_TOKEN_UE_IS_CALLED;
	else
		token = (em_token_t){.kind = EM_TOKEN_UE_CALLS,
				.emergency = em_service_parse(em_ruri(msg), &service),
				.flow = em_pcscf_flow_of(msg)};
	token = em_pcscf_seal(token, em_call_id(msg), em_from_tag(msg));
	em_buf_add_z(&param, ";" EM_FLOW_PARAM "=");
	em_token_write(&token, &param);
	if(em_pcscf_settings.charging)
		em_pcscf_charging_start(msg, &token, &param);
	return em_record_route_add(msg, em_buf_span(&param));
}

/* 5.2.10.3, last paragraph */
static bool replace_gruu(sip_msg_t *request, const em_token_t *token, str *flow)
{
	em_uri_t uri;
	em_ue_t ue;
	str target = *flow;
	bool done;

	if(em_is_initial(request) || !em_uri_parse(em_ruri(request), &uri)
			|| !em_param_find(uri.params, "gr", NULL))
		return true;
	ue = em_pcscf_ue(&token->flow, EM_NO_SPAN, token->emergency);
	if(ue.standing != EM_UNREGISTERED && em_uri_is_routable(ue.binding.contact))
		target = em_str(ue.binding.contact);
	done = rewrite_uri(request, &target) >= 0;
	em_pcscf_ue_free(&ue);
	return done;
}

/* A handset takes requests only from the address that it sends to. */
static void send_from(sip_msg_t *request, const em_flow_t *flow)
{
	struct ip_addr ip = {
			.af = flow->ipv6 ? AF_INET6 : AF_INET, .len = flow->ipv6 ? 16 : 4};

	memcpy(ip.u.addr, flow->own.address, ip.len);
	set_force_socket(request, find_si(&ip, flow->own.port, flow->transport));
}

/* The far end of the flow may be a proxy, which needs its own Route. */
static int remove_own_routes(sip_msg_t *request, const em_token_t *own)
{
	em_edit_t edit = em_edit_begin(request);
	em_values_t routes = em_values(edit.received.headers, "Route");
	em_token_t token;

	em_edit_remove(&edit, "Route");
	for(em_span_t route; em_values_next(&routes, &route);)
		if(!token_of(route, &token) || !em_token_same_seal(&token, own))
			em_edit_add(&edit, "Route", route);
	return em_edit_commit(&edit);
}

int em_pcscf_aim_at_handset(sip_msg_t *msg)
{
	char storage[EM_MAX_FLOW_URI];
	em_buf_t flow = em_buf_fixed(storage, sizeof(storage));
	em_token_t token;
	int result = find_terminating(msg, &token);
	str next_hop;

	if(result < 0)
		return result;
	if(em_ends_check(msg, true) == EM_DIALOG_ENDED)
		return EM_DIALOG_ENDED;
	em_pcscf_write_flow(&token.flow, &flow);
	next_hop = em_str(em_buf_span(&flow));
	if(set_dst_uri(msg, &next_hop) < 0 || !replace_gruu(msg, &token, &next_hop))
		return EM_NO_MEMORY;
	send_from(msg, &token.flow);
	return remove_own_routes(msg, &token);
}
