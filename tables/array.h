/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A growing array. All zeros is the empty one. */
#ifndef EM_TABLES_ARRAY_H
#define EM_TABLES_ARRAY_H

#include "../base/alloc.h"

#include <stdbool.h>

typedef struct
{
	void *items;
	size_t bytes; /* in use */
	size_t room;
} em_array_t;

#define EM_ITEMS(array, type) ((type *)(array).items)
#define EM_LENGTH(array, type) ((array).bytes / sizeof(type))

/* Makes room for so many bytes more, which may move the items. */
bool em_array_reserve(em_array_t *array, const em_alloc_t *alloc, size_t bytes);
/* Appends a copy of the item, or zeros if it is NULL. */
bool em_array_add(em_array_t *array, const em_alloc_t *alloc, const void *item,
		size_t bytes);
void em_array_free(em_array_t *array, const em_alloc_t *alloc);

#endif
