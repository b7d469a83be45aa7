/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Flow tokens: how a request finds its handset, and how the P-CSCF knows which
 * side it comes from.
 *
 * A Path's token is good while the stored registration has it, on any node. A
 * dialog's token needs no state: it is sealed to the Call-ID and the caller's
 * tag, so the tag's place, in From or in To, gives the direction. */
#include "pcscf.h"

#include "../../core/crypto/sha256.h"
#include "../../core/dset.h"
#include "../../core/socket_info.h"
#include "../../modules/rr/api.h"

#include "glue/settings.h"
#include "sip/registration.h"
#include "sip/uri.h"

#include <sys/random.h>

#define MAX_URI 512

typedef enum
{
	FORGED,
	FROM_UE,
	FROM_NETWORK
} direction_t;

static uint8_t random_key[32];
static em_span_t key;
static rr_api_t rr;

bool em_pcscf_flow_init(void)
{
	if(module_loaded("rr") && load_rr_api(&rr) < 0)
		return false;
	key = em_span_z(em_pcscf_settings.secret);
	if(key.len)
		return true;
	key = em_span((const char *)random_key, sizeof(random_key));
	return em_setting_require(getentropy(random_key, sizeof(random_key)) == 0,
			"pcscf_secret", "must be set: the system has no random numbers");
}

static em_endpoint_t endpoint(const struct ip_addr *ip, unsigned short port)
{
	em_endpoint_t end = {.port = port};

	memcpy(end.address, ip->u.addr, ip->len);
	return end;
}

em_flow_t em_pcscf_flow_of(const sip_msg_t *msg)
{
	const struct receive_info *from = &msg->rcv;

	return (em_flow_t){.transport = (uint8_t)from->proto,
			.ipv6 = from->src_ip.af == AF_INET6,
			.ue = endpoint(&from->src_ip, from->src_port),
			.own = endpoint(&from->dst_ip, from->dst_port)};
}

static const char *transport_name(int proto)
{
	return proto == PROTO_WSS ? "ws" : get_proto_name((unsigned)proto);
}

void em_pcscf_write_flow(const em_flow_t *flow, em_buf_t *out)
{
	em_buf_add_z(out, "sip:");
	em_flow_write_ue(flow, out);
	em_buf_printf(out, ";transport=%s", transport_name(flow->transport));
}

static void hash_field(SHA256_CTX *hash, em_span_t text)
{
	uint32_t len = htonl((uint32_t)text.len);

	sr_SHA256_Update(hash, (const uint8_t *)&len, sizeof(len));
	sr_SHA256_Update(hash, (const uint8_t *)text.s, text.len);
}

/* Kamailio's core has no HMAC. With a fixed number of fields, each behind its
 * length, and a truncated digest, a keyed hash cannot be extended either. */
static em_token_t sealed(em_token_t token, em_span_t scope, em_span_t tag)
{
	char storage[EM_MAX_TOKEN];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	uint8_t digest[SHA256_DIGEST_LENGTH];
	SHA256_CTX hash;

	memset(token.seal, 0, EM_SEAL_SIZE);
	em_token_write(&token, &text);
	sr_SHA256_Init(&hash);
	hash_field(&hash, key);
	hash_field(&hash, em_buf_span(&text));
	hash_field(&hash, scope);
	hash_field(&hash, tag);
	sr_SHA256_Final(digest, &hash);
	memcpy(token.seal, digest, EM_SEAL_SIZE);
	return token;
}

em_span_t em_pcscf_own_uri(sip_msg_t *request)
{
	static char storage[MAX_URI];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));
	const struct socket_info *own = request->rcv.bind_address;
	struct ip_addr ip = request->rcv.dst_ip;

	if(*em_pcscf_settings.uri)
		return em_span_z(em_pcscf_settings.uri);
	if(own && own->useinfo.name.len)
		em_buf_printf(&uri, "sip:%.*s:%d", STR_FMT(&own->useinfo.name),
				own->useinfo.port_no ? own->useinfo.port_no : own->port_no);
	else
		em_buf_printf(
				&uri, "sip:%s:%d", ip_addr2strz(&ip), request->rcv.dst_port);
	if(!find_si(&ip, request->rcv.dst_port, PROTO_UDP))
		em_buf_printf(
				&uri, ";transport=%s", transport_name(request->rcv.proto));
	return em_buf_span(&uri);
}

em_span_t em_pcscf_path(sip_msg_t *request)
{
	static char storage[MAX_URI];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));
	em_token_t token = {.kind = EM_TOKEN_PATH,
			.emergency = em_emergency_contact_find(
					em_message_of(request).headers, NULL),
			.flow = em_pcscf_flow_of(request)};

	token = sealed(token, em_to_uri(request), EM_NO_SPAN);
	em_buf_add(&uri, em_pcscf_own_uri(request));
	em_buf_add_z(&uri, ";lr;" EM_FLOW_PARAM "=");
	em_token_write(&token, &uri);
	return em_buf_span(&uri);
}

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
	expected = sealed(*token, em_call_id(request), em_from_tag(request));
	if(em_token_same_seal(token, &expected))
		return ue_calls ? FROM_UE : FROM_NETWORK;
	expected = sealed(*token, em_call_id(request), em_to_tag(request));
	if(em_token_same_seal(token, &expected))
		return ue_calls ? FROM_NETWORK : FROM_UE;
	return FORGED;
}

/* The port may change within a dialog: a new connection, or a NAT's doing. */
static bool is_own_dialog(sip_msg_t *request, em_token_t *token)
{
	em_flow_t source = em_pcscf_flow_of(request);

	return top_token(request, token) && direction_of(request, token) == FROM_UE
		   && em_flow_same_address(&source, &token->flow);
}

int em_pcscf_emerg_in_dialog(sip_msg_t *msg)
{
	em_token_t token;

	return is_own_dialog(msg, &token) ? EM_YES : EM_NO;
}

bool em_pcscf_in_emergency_dialog(sip_msg_t *request)
{
	em_token_t token;

	return is_own_dialog(request, &token) && token.emergency;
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

/* 5.2.10.3 step 2: the token ties the dialog, and so a GRUU in its Contact, to
 * the handset's flow. */
int em_pcscf_emerg_save_flow(sip_msg_t *msg)
{
	char storage[sizeof(";" EM_FLOW_PARAM "=") + EM_MAX_TOKEN];
	em_buf_t param = em_buf_fixed(storage, sizeof(storage));
	em_service_t service;
	em_token_t token;
	str text;

	if(!rr.add_rr_param)
		return EM_OFF;
	if(!em_is_initial(msg))
		return EM_NO;
	if(find_terminating(msg, &token) == EM_YES)
		token.kind = EM_TOKEN_UE_IS_CALLED;
	else
		token = (em_token_t){.kind = EM_TOKEN_UE_CALLS,
				.emergency = em_service_parse(em_ruri(msg), &service),
				.flow = em_pcscf_flow_of(msg)};
	token = sealed(token, em_call_id(msg), em_from_tag(msg));
	em_buf_add_z(&param, ";" EM_FLOW_PARAM "=");
	em_token_write(&token, &param);
	text = em_str(em_buf_span(&param));
	return rr.add_rr_param(msg, &text) == 0 ? EM_YES : EM_NO_MEMORY;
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

int em_pcscf_emerg_route_to_ue(sip_msg_t *msg)
{
	char storage[MAX_URI];
	em_buf_t flow = em_buf_fixed(storage, sizeof(storage));
	em_token_t token;
	int result = find_terminating(msg, &token);
	str next_hop;

	if(result < 0)
		return result;
	em_pcscf_write_flow(&token.flow, &flow);
	next_hop = em_str(em_buf_span(&flow));
	if(set_dst_uri(msg, &next_hop) < 0 || !replace_gruu(msg, &token, &next_hop))
		return EM_NO_MEMORY;
	send_from(msg, &token.flow);
	return remove_own_routes(msg, &token);
}
