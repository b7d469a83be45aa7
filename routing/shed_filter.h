/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The socket filter that sheds ordinary initial requests in a storm. It drops a
 * request only on proof that it is neither an emergency nor within a dialog,
 * and a REGISTER unless it finds a sos parameter in it. */
#ifndef EM_ROUTING_SHED_FILTER_H
#define EM_ROUTING_SHED_FILTER_H

#include "../base/bpf.h"
#include "../base/span.h"

#define EM_SHED_METHODS "REGISTER,INVITE,MESSAGE,OPTIONS,PUBLISH,SUBSCRIBE"
#define EM_SHED_UDP_HEADER 8 /* what a filter sees before the message */
#define EM_SHED_FULL_REACH 100

typedef struct
{
	em_span_t methods; /* with commas between */
	/* Likewise. Of theirs only a REGISTER is shed, and an entry that cannot be
	 * read stands for everybody. */
	em_span_t networks;
	bool is_ipv6;
	/* The socket's own, from which one role sends to another. */
	em_span_t own_address;
	uint16_t own_port;
	size_t longest_number; /* the characters of the longest emergency number */
	/* How far into a message it looks, in percent. A filter has no loops, so
	 * its size goes with that, and the kernel limits its size. */
	unsigned reach;
} em_shed_rules_t;

bool em_shed_methods_are_valid(em_span_t methods);
bool em_shed_networks_are_valid(em_span_t networks);
/* Into an empty program. False if it would be too long. */
bool em_shed_filter_write(const em_shed_rules_t *rules, em_bpf_t *program);

#endif
