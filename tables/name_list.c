/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "name_list.h"

#include <stdio.h>

#define ROOM_FOR_THE_END 40

void em_name_list_add(em_name_list_t *list, em_span_t name)
{
	size_t len = strlen(list->text);

	list->count++;
	if(len + name.len + ROOM_FOR_THE_END > sizeof(list->text))
		list->left_out++;
	else
		(void)snprintf(list->text + len, sizeof(list->text) - len, "%s%.*s",
				len ? ", " : "", EM_FMT(name));
}

const char *em_name_list_end(em_name_list_t *list)
{
	size_t len = strlen(list->text);

	if(list->left_out)
		(void)snprintf(list->text + len, sizeof(list->text) - len,
				" and %zu more", list->left_out);
	return list->text;
}
