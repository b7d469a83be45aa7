/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A load beyond a datagram's end drops it, so each path that must keep one
 * checks the length first. */
#include "shed_filter.h"

#include "../sip/header.h"
#include "../sip/shed_scans.h"
#include "../tables/caller_key.h"
#include "dialled.h"

#define START EM_SHED_UDP_HEADER
#define SHORTEST \
	64 /* bytes; every load from the request line is within these */
#define LOWER_CASE 0x20202020
#define MAPPED_IPV4_BITS 96

bool em_shed_methods_are_valid(em_span_t methods)
{
	for(em_span_t method; em_list_next(&methods, ',', &method);)
		if(!em_list_has(EM_SPAN(EM_SHED_METHODS), method))
			return false;
	return true;
}

/* Kamailio also takes a mask, as in 10.0.0.0/255.0.0.0. */
static bool read_network(em_span_t text, em_ip_t *ip, unsigned *bits)
{
	em_span_t rest = text;
	em_ip_t mask;

	if(em_network_parse(text, ip, bits))
		return true;
	if(!em_ip_parse(em_span_cut(&rest, '/'), ip) || !em_ip_parse(rest, &mask))
		return false;
	*bits = memchr(rest.s, ':', rest.len) ? 0 : MAPPED_IPV4_BITS;
	while(*bits < EM_IP_BITS && (mask.bytes[*bits / 8] & (0x80 >> *bits % 8)))
		++*bits;
	return true;
}

bool em_shed_networks_are_valid(em_span_t networks)
{
	unsigned bits;
	em_ip_t ip;

	for(em_span_t entry; em_list_next(&networks, ',', &entry);)
		if(!read_network(entry, &ip, &bits))
			return false;
	return true;
}

/* Goes on only if the message starts with the method, and then X is the place
 * of its Request-URI. */
static void match_method(em_bpf_t *p, em_span_t method, em_label_t otherwise)
{
	char text[sizeof(EM_SHED_METHODS)];
	uint32_t last = (uint32_t)method.len - 3;

	em_span_copy(method, text, sizeof(text));
	text[method.len] = ' ';
	for(uint32_t at = 0; at < last + 4; at += 4) {
		uint32_t from = at < last ? at : last;

		em_bpf_add(p, BPF_LD | BPF_W | BPF_ABS, START + from);
		em_bpf_if(p, BPF_JEQ, em_bpf_word(text + from), EM_BPF_NEXT, otherwise);
	}
	em_bpf_add(p, BPF_LDX | BPF_IMM, START + last + 4);
}

static void sort_by_method(em_bpf_t *p, em_span_t listed,
		em_label_t registration, em_label_t other)
{
	em_span_t known = EM_SPAN(EM_SHED_METHODS);

	for(em_span_t method; em_list_next(&known, ',', &method);) {
		em_label_t next;

		if(!em_list_has(listed, method))
			continue;
		next = em_bpf_label(p);
		match_method(p, method, next);
		em_bpf_goto(p, em_span_is(method, "REGISTER") ? registration : other);
		em_bpf_place(p, next);
	}
	em_bpf_keep(p);
}

static void keep_network(
		em_bpf_t *p, const em_ip_t *ip, unsigned bits, bool is_ipv6)
{
	const uint32_t source = (uint32_t)SKF_NET_OFF + (is_ipv6 ? 8 : 12);
	const unsigned first = is_ipv6 ? 0 : MAPPED_IPV4_BITS;
	em_label_t next = em_bpf_label(p);

	for(unsigned bit = first; bit < bits; bit += 32) {
		uint32_t mask =
				bits - bit >= 32 ? UINT32_MAX : ~(UINT32_MAX >> (bits - bit));

		em_bpf_add(p, BPF_LD | BPF_W | BPF_ABS, source + (bit - first) / 8);
		em_bpf_add(p, BPF_ALU | BPF_AND, mask);
		em_bpf_if(p, BPF_JEQ,
				em_bpf_word((const char *)ip->bytes + bit / 8) & mask,
				EM_BPF_NEXT, next);
	}
	em_bpf_keep(p);
	em_bpf_place(p, next);
}

static void keep_own(em_bpf_t *p, const em_shed_rules_t *rules)
{
	em_label_t other = em_bpf_label(p);
	em_ip_t ip;

	if(!em_ip_parse(rules->own_address, &ip))
		return;
	em_bpf_add(p, BPF_LD | BPF_W | BPF_ABS, 0);
	em_bpf_add(p, BPF_ALU | BPF_RSH, 16);
	em_bpf_if(p, BPF_JEQ, rules->own_port, EM_BPF_NEXT, other);
	keep_network(p, &ip, EM_IP_BITS, rules->is_ipv6);
	em_bpf_place(p, other);
}

static void keep_networks(em_bpf_t *p, const em_shed_rules_t *rules)
{
	em_span_t list = rules->networks;
	unsigned bits;
	em_ip_t ip;

	for(em_span_t entry; em_list_next(&list, ',', &entry);)
		if(read_network(entry, &ip, &bits)
				&& (memchr(entry.s, ':', entry.len) != NULL) == rules->is_ipv6)
			keep_network(p, &ip, bits, rules->is_ipv6);
}

static void require_range(
		em_bpf_t *p, char least, char most, em_label_t otherwise)
{
	em_bpf_if(p, BPF_JGE, (uint8_t)least, EM_BPF_NEXT, otherwise);
	em_bpf_if(p, BPF_JGT, (uint8_t)most, otherwise, EM_BPF_NEXT);
}

/* More digits in a row than any emergency number has. */
static void require_long_number(em_bpf_t *p, size_t longest, em_label_t doubt)
{
	em_label_t digits = em_bpf_label(p);

	em_bpf_add(p, BPF_LD | BPF_B | BPF_IND, 0);
	em_bpf_if(p, BPF_JEQ, '+', EM_BPF_NEXT, digits);
	em_bpf_advance(p, 1);
	em_bpf_place(p, digits);
	for(uint32_t i = 0; i <= longest || i <= EM_MAX_PREFIXED; i++) {
		em_bpf_add(p, BPF_LD | BPF_B | BPF_IND, i);
		require_range(p, '0', '9', doubt);
	}
}

/* A letter that is no key of a dial string (RFC 4967 4). */
static void match_letter(
		em_bpf_t *p, uint32_t at, em_label_t key, em_label_t no_letter)
{
	em_bpf_add(p, BPF_LD | BPF_B | BPF_IND, at);
	em_bpf_add(p, BPF_ALU | BPF_OR, (uint8_t)LOWER_CASE);
	require_range(p, 'a', 'z', no_letter);
	em_bpf_if(p, BPF_JEQ, 'e', key, EM_BPF_NEXT);
	em_bpf_if(p, BPF_JEQ, 'f', key, EM_BPF_NEXT);
}

/* Gateways put "sip:" before a URN or a tel URI, and escape what they like. */
static void refuse_disguises(em_bpf_t *p, em_label_t doubt)
{
	em_bpf_add(p, BPF_LD | BPF_W | BPF_IND, 0);
	em_bpf_add(p, BPF_ALU | BPF_OR, LOWER_CASE);
	em_bpf_if(p, BPF_JEQ, em_bpf_word("tel:"), doubt, EM_BPF_NEXT);
	em_bpf_add(p, BPF_ALU | BPF_RSH, 8);
	em_bpf_if(p, BPF_JEQ, em_bpf_word("\0urn"), doubt, EM_BPF_NEXT);
	em_bpf_if(p, BPF_JEQ, em_bpf_word("\0ur%"), doubt, EM_BPF_NEXT);
	em_bpf_add(p, BPF_ALU | BPF_RSH, 8);
	em_bpf_if(p, BPF_JEQ, em_bpf_word("\0\0u%"), doubt, EM_BPF_NEXT);
}

/* Goes on only if the Request-URI at X names a user or a long number. */
static void require_ordinary_uri(em_bpf_t *p, size_t longest_number)
{
	em_label_t has_scheme = em_bpf_label(p);
	em_label_t second = em_bpf_label(p);
	em_label_t number = em_bpf_label(p);
	em_label_t doubt = em_bpf_label(p);
	em_label_t ordinary = em_bpf_label(p);

	em_bpf_add(p, BPF_LD | BPF_W | BPF_IND, 0);
	em_bpf_if(p, BPF_JEQ, em_bpf_word("sip:"), has_scheme, EM_BPF_NEXT);
	em_bpf_if(p, BPF_JEQ, em_bpf_word("tel:"), has_scheme, doubt);
	em_bpf_place(p, has_scheme);
	em_bpf_advance(p, 4);
	refuse_disguises(p, doubt);
	match_letter(p, 0, second, number);
	em_bpf_goto(p, ordinary);
	em_bpf_place(p, second);
	match_letter(p, 1, doubt, doubt);
	em_bpf_goto(p, ordinary);
	em_bpf_place(p, number);
	require_long_number(p, longest_number, doubt);
	em_bpf_goto(p, ordinary);
	em_bpf_place(p, doubt);
	em_bpf_keep(p);
	em_bpf_place(p, ordinary);
}

static bool lists_more_than_register(em_span_t methods)
{
	for(em_span_t method; em_list_next(&methods, ',', &method);)
		if(!em_span_is(method, "REGISTER"))
			return true;
	return false;
}

bool em_shed_filter_write(const em_shed_rules_t *rules, em_bpf_t *p)
{
	em_label_t long_enough = em_bpf_label(p);
	em_label_t registration = em_bpf_label(p);
	em_label_t other = em_bpf_label(p);

	em_bpf_add(p, BPF_LD | BPF_LEN, 0);
	em_bpf_if(p, BPF_JGE, START + SHORTEST, long_enough, EM_BPF_NEXT);
	em_bpf_keep(p);
	em_bpf_place(p, long_enough);
	sort_by_method(p, rules->methods, registration, other);
	em_bpf_place(p, other);
	if(!em_shed_networks_are_valid(rules->networks)) {
		em_bpf_keep(p);
	} else if(lists_more_than_register(rules->methods)) {
		keep_own(p, rules);
		keep_networks(p, rules);
		require_ordinary_uri(p, rules->longest_number);
		em_drop_if_initial(p, START, rules->reach);
	}
	if(em_list_has(rules->methods, EM_SPAN("REGISTER"))) {
		em_bpf_place(p, registration);
		em_drop_unless_sos(p, START, rules->reach);
	}
	return em_bpf_finish(p);
}
