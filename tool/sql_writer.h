/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SQL for the database that db_url names, gathered in memory. */
#ifndef EM_TOOL_SQL_WRITER_H
#define EM_TOOL_SQL_WRITER_H

#include "../base/buf.h"
#include "../tables/csv.h"

typedef struct
{
	const char *name;
	char quote;          /* around a name */
	const char *session; /* makes a \ plain text, and an error the end */
	const char *key_type, *text_type, *long_text_type, *table_options;
} em_dialect_t;

typedef struct
{
	const em_dialect_t *dialect;
	const char *prefix;
	em_buf_t text;

	/* The table that is being written. */
	em_span_t table; /* without the prefix */
	const em_column_t *columns;
	size_t column_count;
	size_t rows;
	em_array_t waiting; /* em_span_t: the values of rows not yet written */
} em_sql_t;

/* Ends the program if there is no such dialect. */
em_sql_t em_sql_new(const char *dialect, const char *prefix);
/* Prints the statements as one transaction, and frees them. */
void em_sql_print(em_sql_t *sql, const char *title);

void em_sql_use_table(em_sql_t *sql, em_span_t table,
		const em_column_t *columns, size_t count);
/* With its row in Kamailio's version table. */
void em_sql_create_table(em_sql_t *sql);
void em_sql_empty_table(em_sql_t *sql);
/* One value for each column; they must last until em_sql_flush(). */
void em_sql_insert(em_sql_t *sql, const em_span_t *values);
void em_sql_flush(em_sql_t *sql);

#endif
