/* SPDX-License-Identifier: GPL-2.0-or-later */
/* callers.csv: where those are who send no location. */
#ifndef EM_TABLES_CALLERS_H
#define EM_TABLES_CALLERS_H

#include "caller_key.h"
#include "inspect.h"

typedef struct
{
	em_span_t caller;       /* as written */
	const em_psap_t *psap;  /* NULL: the location decides */
	em_location_t location; /* not known, if the row has only a psap */
	const em_service_t *service;
	int64_t effective, expire;
	size_t line;
} em_caller_row_t;

/* index < counts.callers */
em_caller_row_t em_tables_caller(const em_tables_t *tables, size_t index);
/* Each gives the index of the row that holds, if there is one. */
bool em_caller_by_identity(const em_tables_t *tables, em_span_t uri,
		em_occasion_t occasion, size_t *index);
/* The narrowest network wins. */
bool em_caller_by_network(const em_tables_t *tables, const em_ip_t *ip,
		em_occasion_t occasion, size_t *index);

#endif
