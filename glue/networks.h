/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Lists of IP addresses and networks, with commas between. */
#ifndef EM_GLUE_NETWORKS_H
#define EM_GLUE_NETWORKS_H

#include "../../../core/ip_addr.h"

#include "../base/span.h"

bool em_networks_are_valid(em_span_t list);
bool em_networks_have(em_span_t list, struct ip_addr *address);

#endif
