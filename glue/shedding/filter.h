/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts the filter on a socket, and takes it off. */
#ifndef EM_GLUE_SHEDDING_FILTER_H
#define EM_GLUE_SHEDDING_FILTER_H

#include "../kamailio.h"

#include "../../../../core/ip_addr.h"

/* As much of it as the kernel has room for. False, after logging it once, if
 * that is nothing. */
bool em_filter_attach(const struct socket_info *socket, size_t longest_number);
void em_filter_detach(const struct socket_info *socket);

#endif
