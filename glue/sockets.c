/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sockets.h"

#include "../../../core/globals.h"
#include "../../../core/socket_info.h"

static const char protos[EM_TRANSPORTS] = {
		PROTO_NONE, PROTO_UDP, PROTO_TCP, PROTO_TLS, PROTO_SCTP};

static bool is_listening(int family, em_transport_t transport)
{
	struct socket_info **list = get_sock_info_list(protos[transport]);

	if(!list || (transport == EM_TCP && tcp_disable)
			|| (transport == EM_TLS && (tcp_disable || tls_disable)))
		return false;
	for(const struct socket_info *own = *list; own; own = own->next)
		if(family == AF_UNSPEC || (int)own->address.af == family)
			return true;
	return false;
}

bool em_has_socket(int family, em_transport_t transport)
{
	for(em_transport_t each = EM_UDP; each < EM_TRANSPORTS; each++)
		if((!transport || transport == each) && is_listening(family, each))
			return true;
	return false;
}

bool em_can_send_to(const em_destination_t *to)
{
	return em_has_socket(to->ipv6 ? AF_INET6 : AF_INET, to->transport);
}

static struct ip_addr ip_of(const em_destination_t *to)
{
	struct ip_addr ip = {
			.af = to->ipv6 ? AF_INET6 : AF_INET, .len = to->ipv6 ? 16 : 4};

	memcpy(ip.u.addr, to->address, ip.len);
	return ip;
}

bool em_is_own_socket(const em_destination_t *to)
{
	struct ip_addr ip = ip_of(to);

	return find_si(&ip, to->port, protos[to->transport]) != NULL;
}

struct dest_info em_dest_info(const em_destination_t *to)
{
	struct dest_info info = {.proto = protos[to->transport]};
	struct ip_addr ip = ip_of(to);

	init_su(&info.to, &ip, to->port);
	return info;
}

em_destination_t em_destination_at(
		const struct ip_addr *ip, unsigned short port, int proto)
{
	em_destination_t to = {.port = port, .ipv6 = ip->af == AF_INET6};

	memcpy(to.address, ip->u.addr, ip->len);
	for(em_transport_t each = EM_UDP; each < EM_TRANSPORTS; each++)
		if(protos[each] == proto)
			to.transport = (uint8_t)each;
	return to;
}
