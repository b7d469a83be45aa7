/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "trust.h"

#include "../../glue/next_hop.h"
#include "../../glue/sockets.h"
#include "../../sip/header.h"
#include "settings.h"

/* The port is left out, as a connection comes from any. */
static bool is_same_host(const em_destination_t *a, const em_destination_t *b)
{
	return a->ipv6 == b->ipv6
		   && !memcmp(a->address, b->address, sizeof(a->address));
}

static bool has_address(em_span_t uri, const em_destination_t *source)
{
	em_destinations_t known = {.count = 0};
	em_name_t name;

	if(em_destination_parse(uri, &known.items[0]))
		known.count = 1;
	else if(em_next_hop_is_name(uri, &name))
		em_next_hop_addresses(&name, EM_NAME_LEARNT, &known);
	for(size_t i = 0; i < known.count; i++)
		if(is_same_host(&known.items[i], source))
			return true;
	return false;
}

bool em_lrf_is_from_ecscf(const sip_msg_t *msg)
{
	const struct receive_info *how = &msg->rcv;
	em_destination_t source =
			em_destination_at(&how->src_ip, how->src_port, how->proto);
	em_destination_t own =
			em_destination_at(&how->dst_ip, how->dst_port, how->proto);
	em_span_t list = em_span_z(em_lrf_settings.lrf_ecscfs);

	if(how->proto == PROTO_UDP ? em_is_own_socket(&source)
							   : is_same_host(&source, &own))
		return true;
	for(em_span_t uri; em_list_next(&list, ',', &uri);)
		if(has_address(uri, &source))
			return true;
	return false;
}
