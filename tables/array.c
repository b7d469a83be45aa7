/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "array.h"

#include <string.h>

#define FIRST_ROOM 256

bool em_array_reserve(em_array_t *array, const em_alloc_t *alloc, size_t bytes)
{
	size_t room = array->room ? array->room * 2 : FIRST_ROOM;
	void *grown;

	if(array->items && bytes <= array->room - array->bytes)
		return true;
	if(room < array->bytes + bytes)
		room = array->bytes + bytes;
	grown = em_resize(alloc, array->items, room);
	if(!grown)
		return false;
	array->items = grown;
	array->room = room;
	return true;
}

bool em_array_add(em_array_t *array, const em_alloc_t *alloc, const void *item,
		size_t bytes)
{
	if(!em_array_reserve(array, alloc, bytes))
		return false;
	if(item)
		memcpy((char *)array->items + array->bytes, item, bytes);
	else
		memset((char *)array->items + array->bytes, 0, bytes);
	array->bytes += bytes;
	return true;
}

void em_array_free(em_array_t *array, const em_alloc_t *alloc)
{
	em_free(alloc, array->items);
	*array = (em_array_t){0};
}
