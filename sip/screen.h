/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What may not cross the edge of the network (24.229 4.4, 4.11 and 5.2.1). */
#ifndef EM_SIP_SCREEN_H
#define EM_SIP_SCREEN_H

#include "../base/buf.h"
#include "header.h"

/* False if a handset may send this header as it is. Otherwise appends the line
 * that takes its place, or nothing if none does. */
bool em_screen_from_ue(const em_header_t *header, em_buf_t *line);
/* The same for the security agreement, which ends at the first hop (RFC 3329
 * 2.3.1). Anyone further on would answer it with 420. */
bool em_screen_first_hop(const em_header_t *header, em_buf_t *line);

#endif
