/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The columns that a kind of CSV file may have, and where a file has them. */
#ifndef EM_TABLES_CSV_HEADER_H
#define EM_TABLES_CSV_HEADER_H

#include "csv_row.h"
#include "loader.h"

#define EM_CSV_MAX_KNOWN_COLUMNS 48
#define EM_CSV_MAX_RIVALS 4
#define EM_COLUMN_BIT(column) ((uint64_t)1 << (column))

typedef struct
{
	const char *name;
	bool required;
	const char *aliases; /* separated by spaces; may be NULL */
} em_column_t;

/* A heading whose value takes the place of a column's in the rows where it
 * counts. Of several for one column, the first that counts is taken. */
typedef struct
{
	size_t column;
	const char *names; /* separated by spaces */
	bool (*counts)(em_span_t value, const em_span_t *values);
} em_rival_t;

typedef struct
{
	em_column_t columns[EM_CSV_MAX_KNOWN_COLUMNS];
	/* For each column, names that earn a warning if it is missing. */
	const char *lookalikes[EM_CSV_MAX_KNOWN_COLUMNS];
	/* Columns that would narrow a row, but on which no call is routed. */
	const char *unmatched;
	em_rival_t rivals[EM_CSV_MAX_RIVALS];
	/* Aliases that may mean something else. The loader's columns_in_doubt has
	 * EM_COLUMN_BIT() of each column that is read by one, or has a rival. */
	const char *doubtful;
	/* For a required column, EM_COLUMN_BIT() of those that may replace it. */
	uint64_t stand_ins[EM_CSV_MAX_KNOWN_COLUMNS];
	/* Unless 0, the first column that a release did not read. A file may have
	 * had those for another purpose, so their form never gets it refused. */
	size_t first_lenient;
	size_t max_rows;
	bool reports_repeats; /* read_row does, so the reader need not */
	bool skips_bad_rows;  /* with a warning, where others are refused */
	/* values[] follows columns[]: trimmed, and empty where there is none. */
	int (*read_row)(
			em_loader_t *loader, const em_span_t *values, void *context);
	/* Optional. The header for a file that begins so without one, or NULL. */
	const char *(*implied_header)(em_span_t start);
} em_csv_format_t;

typedef struct
{
	size_t place[EM_CSV_MAX_KNOWN_COLUMNS]; /* EM_CSV_MAX_COLUMNS: not there */
	size_t rival_place[EM_CSV_MAX_RIVALS];
	size_t width;
	uint64_t found; /* EM_COLUMN_BIT() of each */
	size_t known;   /* columns up to the last that is there */
	const char *missing, *repeated, *fault;
	em_csv_row_t row;
	uint64_t twice; /* the lenient columns that are repeated */
	char delimiter;
} em_csv_header_t;

static inline bool em_csv_is_lenient(
		const em_csv_format_t *format, size_t column)
{
	return format->first_lenient && column >= format->first_lenient;
}

/* Leaves the cursor behind the header, and says what is not read of it. */
int em_csv_read_header(em_loader_t *loader, const em_csv_format_t *format,
		em_csv_cursor_t *cursor, em_csv_header_t *header);

#endif
