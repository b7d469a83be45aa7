/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A PSAP's pool of reference numbers (24.229 5.12.2 step 4), as psaps.csv has
 * it: global numbers and ranges of them, with commas, semicolons or spaces
 * between. A key is such a number, without its plus sign. */
#ifndef EM_TABLES_KEYS_H
#define EM_TABLES_KEYS_H

#include "../base/error.h"
#include "../base/span.h"

#define EM_MAX_KEY_RANGES 64
#define EM_MAX_KEYS 10000

typedef struct
{
	struct
	{
		uint64_t first, last;
	} ranges[EM_MAX_KEY_RANGES]; /* ascending, and none overlaps another */
	size_t range_count;
	size_t size;
} em_pool_t;

/* "+15555550170", of 15 digits at most. */
bool em_key_parse(em_span_t text, uint64_t *key);

/* 0, or -1 and an empty pool. A key that is listed twice counts once. */
int em_pool_parse(em_span_t text, em_pool_t *pool, em_error_t *error);
/* index < pool->size */
uint64_t em_pool_key(const em_pool_t *pool, size_t index);
bool em_pool_has(const em_pool_t *pool, uint64_t key);

#endif
