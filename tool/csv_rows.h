/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rows of the CSV files as the module's readers get them: decoded, without
 * titles and comments, and under each column's first name. */
#ifndef EM_TOOL_CSV_ROWS_H
#define EM_TOOL_CSV_ROWS_H

#include "../tables/csv.h"

typedef struct
{
	/* Before a file's rows. */
	void (*begin)(void *context, const char *file, const em_column_t *columns,
			size_t count);
	/* One value for each column. They last until end(). */
	void (*row)(void *context, const em_span_t *values);
	void (*end)(void *context);
	void *context;
} em_csv_watcher_t;

/* Sees what is loaded from now on. NULL ends that. */
void em_csv_watch(const em_csv_watcher_t *watcher);

#endif
