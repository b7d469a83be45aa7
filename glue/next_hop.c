/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "next_hop.h"

#include "../../../core/dset.h"
#include "../../../core/rand/fastrand.h"

#include "../sip/header.h"
#include "sockets.h"
#include "tls_name.h"

void em_next_hop_adopt(em_span_t what, em_span_t uri, em_name_kind_t kind)
{
	em_destination_t to;
	em_name_t name;
	bool is_address;

	if(!em_name_of_uri(uri, &name))
		return;
	is_address = em_name_as_destination(&name, &to);
	if(is_address ? !em_can_send_to(&to)
				  : !em_has_socket(AF_UNSPEC, name.transport))
		LM_WARN("%.*s: %.*s cannot be reached: this node has no %s socket%s\n",
				EM_FMT(what), EM_FMT(uri), em_transport_name(to.transport),
				!is_address ? "" : (to.ipv6 ? " for IPv6" : " for IPv4"));
	if(!is_address && em_names_are_on())
		em_names_ask(&name, kind, NULL);
}

void em_next_hops_adopt(const char *parameter, const char *uris)
{
	em_span_t rest = em_span_z(uris);

	for(em_span_t uri; em_list_next(&rest, ',', &uri);)
		em_next_hop_adopt(em_span_z(parameter), uri, EM_NAME_OF_SETTINGS);
}

bool em_next_hop_is_name(em_span_t uri, em_name_t *name)
{
	em_destination_t to;

	return em_names_are_on() && em_name_of_uri(uri, name)
		   && !em_name_as_destination(name, &to);
}

em_name_state_t em_next_hop_addresses(const em_name_t *name,
		em_name_kind_t kind, em_destinations_t *addresses)
{
	em_name_state_t state = em_names_ask(name, kind, addresses);
	size_t usable = 0;

	for(size_t i = 0; i < addresses->count; i++)
		if(em_can_send_to(&addresses->items[i]))
			addresses->items[usable++] = addresses->items[i];
	addresses->count = usable;
	em_destinations_order(addresses, fastrand);
	return state == EM_NAME_RESOLVED && !usable ? EM_NAME_UNRESOLVED : state;
}

bool em_next_hop_set(
		sip_msg_t *request, const em_name_t *name, const em_destination_t *to)
{
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));
	str text;

	em_destination_write(to, &uri);
	text = em_str(em_buf_span(&uri));
	em_tls_expect(to->transport == EM_TLS ? name->host : "");
	return set_dst_uri(request, &text) == 0;
}

em_name_state_t em_next_hop_resolve(sip_msg_t *request)
{
	em_destinations_t addresses;
	em_name_state_t state;
	em_name_t name;

	if(!em_next_hop_is_name(em_span_of(GET_NEXT_HOP(request)), &name))
		return EM_NAME_RESOLVED;
	state = em_next_hop_addresses(&name, EM_NAME_PASSING, &addresses);
	if(state == EM_NAME_RESOLVED)
		em_next_hop_set(request, &name, addresses.items);
	return state;
}
