/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The process that keeps the next hops' addresses fresh, and saves them. */
#ifndef EM_GLUE_LOOKUP_RESOLVER_H
#define EM_GLUE_LOOKUP_RESOLVER_H

#include <stdbool.h>

/* In mod_init, once the configured names are known: takes up the saved
 * addresses. Neither does anything without dns_timeout. */
void em_resolver_init(void);
int em_resolver_fork(void);

#endif
