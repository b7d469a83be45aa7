/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether new tables look like an emptied or half-copied directory. */
#ifndef EM_ROUTING_SHRINKAGE_H
#define EM_ROUTING_SHRINKAGE_H

#include "../tables/tables.h"

/* 0, or -1 with the first loss in error: an emergency number, the last area of
 * a service, a whole table, or over `percent` of one and more than a single
 * row. */
int em_shrinkage_check(const em_tables_t *old, const em_tables_t *fresh,
		unsigned percent, em_error_t *error);

#endif
