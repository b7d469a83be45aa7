/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "token.h"

#include "../../../../core/socket_info.h"

#include "../../glue/secret.h"
#include "../../sip/registration.h"
#include "settings.h"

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

em_token_t em_pcscf_seal(em_token_t token, em_span_t scope, em_span_t tag)
{
	char storage[EM_MAX_TOKEN];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	em_span_t own = em_span_z(em_pcscf_settings.secret);

	memset(token.seal, 0, EM_SEAL_SIZE);
	em_token_write(&token, &text);
	em_seal(own.len ? own : em_secret(), em_buf_span(&text), scope, tag,
			token.seal, EM_SEAL_SIZE);
	return token;
}

em_span_t em_pcscf_own_uri(sip_msg_t *request)
{
	static char storage[EM_MAX_FLOW_URI];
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
	static char storage[EM_MAX_FLOW_URI];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));
	em_token_t token = {.kind = EM_TOKEN_PATH,
			.emergency = em_emergency_contact_find(
					em_message_of(request).headers, NULL),
			.flow = em_pcscf_flow_of(request)};

	token = em_pcscf_seal(token, em_to_uri(request), EM_NO_SPAN);
	em_buf_add(&uri, em_pcscf_own_uri(request));
	em_buf_add_z(&uri, ";lr;" EM_FLOW_PARAM "=");
	em_token_write(&token, &uri);
	return em_buf_span(&uri);
}
