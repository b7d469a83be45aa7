/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Cuts the text of a CSV file into rows and fields. */
#ifndef EM_TABLES_CSV_ROW_H
#define EM_TABLES_CSV_ROW_H

#include "../base/span.h"

#define EM_CSV_MAX_COLUMNS 256

typedef struct
{
	const char *next, *end;
	size_t line;
	char delimiter;
} em_csv_cursor_t;

typedef struct
{
	em_span_t fields[EM_CSV_MAX_COLUMNS]; /* quoted ones still have their quotes
										   */
	size_t count;
	const char *fault;
} em_csv_row_t;

/* The cursor must not be at the end. */
bool em_csv_at_comment(const em_csv_cursor_t *cursor);
void em_csv_skip_line(em_csv_cursor_t *cursor);
void em_csv_next_row(em_csv_cursor_t *cursor, em_csv_row_t *row);
/* Trims, and undoes the quoting in place: so only once for a field. */
em_span_t em_csv_value_of(em_span_t field);

#endif
