/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The columns service, Effective and Expire, which any table may have. */
#ifndef EM_TABLES_SCOPE_H
#define EM_TABLES_SCOPE_H

#include "loader.h"

/* For a format's list of columns. */
#define EM_SERVICE_COLUMN "service", false, "serviceurn"
#define EM_EFFECTIVE_COLUMN "Effective", false, NULL
#define EM_EXPIRE_COLUMN "Expire", false, NULL

/* A value that cannot be read is left out with a warning, as the file may have
 * had such a column for another purpose. Fails only for want of memory. */
int em_load_scope(em_loader_t *loader, em_span_t service, em_span_t effective,
		em_span_t expire, em_scope_t *scope);

/* For tables in which few rows have one: sets *scope to NULL, or to storage.
 * values are those of the three columns, in that order. */
int em_load_scope_if_any(em_loader_t *loader, const em_span_t values[3],
		em_scope_t *storage, const em_scope_t **scope);

/* 0 if the row does not hold; higher, the more specific its service is. */
size_t em_scope_rank(const em_tables_t *tables, const em_scope_t *scope,
		em_occasion_t occasion);

static inline bool em_scope_equal(const em_scope_t *a, const em_scope_t *b)
{
	return a->service == b->service && a->effective == b->effective
		   && a->expire == b->expire;
}

#endif
