/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Names for one line of a report; those that do not fit are counted. */
#ifndef EM_TABLES_NAME_LIST_H
#define EM_TABLES_NAME_LIST_H

#include "../base/span.h"

/* All zeros is the empty one. */
typedef struct
{
	char text[360];
	size_t count, left_out;
} em_name_list_t;

void em_name_list_add(em_name_list_t *list, em_span_t name);
/* "a, b and 3 more". Call it once, after the last name. */
const char *em_name_list_end(em_name_list_t *list);

#endif
