/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RFC 4180 as spreadsheets write it. By hand, because the delimiter and the
 * header row have to be found first, which the CSV libraries leave out. */
#ifndef EM_TABLES_CSV_H
#define EM_TABLES_CSV_H

#include "loader.h"

#define EM_CSV_MAX_KNOWN_COLUMNS 48

typedef struct
{
	const char *name;
	bool required;
	const char *aliases; /* separated by spaces; may be NULL */
} em_column_t;

typedef struct
{
	em_column_t columns[EM_CSV_MAX_KNOWN_COLUMNS];
	/* For each column, names that earn a warning if it is missing. */
	const char *lookalikes[EM_CSV_MAX_KNOWN_COLUMNS];
	size_t max_rows;
	bool skips_bad_rows; /* with a warning, where others are refused */
	/* values[] follows columns[]: trimmed, and empty where there is none. */
	int (*read_row)(
			em_loader_t *loader, const em_span_t *values, void *context);
	/* Optional. The header for a file that begins so without one, or NULL. */
	const char *(*implied_header)(em_span_t start);
} em_csv_format_t;

/* Finds the header and calls read_row for each row. 0, or -1 at the first
 * error. */
int em_csv_read(em_loader_t *loader, em_contents_t contents,
		const em_csv_format_t *format, void *context);

#endif
