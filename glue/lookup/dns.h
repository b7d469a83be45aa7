/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One name through NAPTR, SRV, A and AAAA (RFC 3263 4), many at once, on
 * c-ares.
 */
#ifndef EM_GLUE_LOOKUP_DNS_H
#define EM_GLUE_LOOKUP_DNS_H

#include "../names.h"

typedef void em_dns_done_t(
		const em_name_t *name, const em_dns_answer_t *answer);

/* In the resolver process. Reads resolv.conf again if it is idle. */
bool em_dns_open(em_dns_done_t *done);
/* done is called once, from here or from em_dns_run(). */
void em_dns_start(const em_name_t *name);
size_t em_dns_under_way(void);
/* Waits for answers or for other_fd, for ms at most. */
void em_dns_run(int other_fd, int ms);

#endif
