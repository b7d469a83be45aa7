/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "networks.h"

#include "../sip/header.h"
#include "kamailio.h"

/* The core takes a prefix that is longer than the address. */
static bool read_network(em_span_t text, struct net *network)
{
	str whole = em_str(text);
	uint64_t bits;

	em_span_cut(&text, '/');
	return mk_net_str(network, &whole) == 0
		   && (!em_span_to_uint(text, 10, &bits)
				   || bits <= (uint64_t)network->ip.len * 8);
}

bool em_networks_are_valid(em_span_t list)
{
	struct net network;

	for(em_span_t entry; em_list_next(&list, ',', &entry);)
		if(!read_network(entry, &network))
			return false;
	return true;
}

bool em_networks_have(em_span_t list, struct ip_addr *address)
{
	struct net network;

	for(em_span_t entry; em_list_next(&list, ',', &entry);)
		if(read_network(entry, &network) && matchnet(address, &network) == 1)
			return true;
	return false;
}
