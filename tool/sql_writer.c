/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sql_writer.h"

#include "output.h"

#define TABLE_VERSION 1
#define ROWS_PER_INSERT 200

static const em_dialect_t dialects[] = {
		{"sqlite", '"', ".bail on\n.timeout 60000\n", "INTEGER PRIMARY KEY",
				"TEXT", "TEXT", ""},
		{"postgres", '"',
				"\\set ON_ERROR_STOP on\nSET client_encoding = 'UTF8';\n"
				"SET standard_conforming_strings = on;\n",
				"BIGSERIAL PRIMARY KEY", "TEXT", "TEXT", ""},
		{"mysql", '`',
				"SET NAMES utf8mb4;\n"
				"SET sql_mode = 'NO_BACKSLASH_ESCAPES,STRICT_ALL_TABLES';\n",
				"BIGINT AUTO_INCREMENT PRIMARY KEY", "TEXT", "LONGTEXT",
				" ENGINE=InnoDB CHARACTER SET utf8mb4"},
};

em_sql_t em_sql_new(const char *dialect, const char *prefix)
{
	for(size_t i = 0; i < EM_COUNT(dialects); i++)
		if(em_span_is(em_span_z(dialect), dialects[i].name))
			return (em_sql_t){.dialect = &dialects[i],
					.prefix = prefix,
					.text = em_buf_growing(&em_sure_alloc)};
	em_die(EM_EXIT_TROUBLE, "--dialect must be sqlite, postgres or mysql");
}

void em_sql_print(em_sql_t *sql, const char *title)
{
	printf("-- %s\n%sBEGIN;\n", title, sql->dialect->session);
	(void)fwrite(sql->text.s, 1, sql->text.len, stdout);
	puts("COMMIT;");
	em_buf_free(&sql->text);
	em_array_free(&sql->waiting, &em_sure_alloc);
}

void em_sql_use_table(em_sql_t *sql, em_span_t table,
		const em_column_t *columns, size_t count)
{
	sql->table = table;
	sql->columns = columns;
	sql->column_count = count;
	sql->rows = 0;
}

static void add_in_lower_case(em_sql_t *sql, em_span_t name)
{
	for(size_t i = 0; i < name.len; i++)
		em_buf_add_char(&sql->text, em_lower(name.s[i]));
}

static void add_table(em_sql_t *sql, const char *before, const char *after)
{
	em_buf_printf(&sql->text, "%s%s", before, sql->prefix);
	add_in_lower_case(sql, sql->table);
	em_buf_add_z(&sql->text, after);
}

/* In quotes, since some are keywords. */
static void add_column(em_sql_t *sql, size_t column)
{
	em_buf_add_char(&sql->text, sql->dialect->quote);
	add_in_lower_case(sql, em_span_z(sql->columns[column].name));
	em_buf_add_char(&sql->text, sql->dialect->quote);
}

/* Every value is text, as in the files: an MNC of 01 is not one of 1. */
void em_sql_create_table(em_sql_t *sql)
{
	const em_dialect_t *dialect = sql->dialect;

	add_table(sql, "\nCREATE TABLE ", " (\n    row_id ");
	em_buf_add_z(&sql->text, dialect->key_type);
	for(size_t i = 0; i < sql->column_count; i++) {
		bool is_long = strcmp(sql->columns[i].name, "geometry") == 0;

		em_buf_add_z(&sql->text, ",\n    ");
		add_column(sql, i);
		em_buf_printf(&sql->text, " %s",
				is_long ? dialect->long_text_type : dialect->text_type);
	}
	em_buf_printf(&sql->text, "\n)%s;\n", dialect->table_options);
	add_table(sql, "INSERT INTO version (table_name, table_version) VALUES ('",
			"', ");
	em_buf_printf(&sql->text, "%d);\n", TABLE_VERSION);
}

/* Not TRUNCATE, which a reader's transaction would see. */
void em_sql_empty_table(em_sql_t *sql)
{
	add_table(sql, "DELETE FROM ", ";\n");
}

/* On one line: the clients read commands of their own from a line's start. */
static void add_value(em_buf_t *text, em_span_t value)
{
	const char *quote;

	if(!value.len) {
		em_buf_add_z(text, "NULL");
		return;
	}
	em_buf_add_char(text, '\'');
	while((quote = memchr(value.s, '\'', value.len))) {
		em_buf_add_one_line(text, em_span_between(value.s, quote + 1));
		em_buf_add_char(text, '\'');
		value = em_span_between(quote + 1, em_span_end(value));
	}
	em_buf_add_one_line(text, value);
	em_buf_add_char(text, '\'');
}

static void add_row(em_sql_t *sql, const em_span_t *values, const bool *is_used)
{
	const char *separator = "(";

	for(size_t i = 0; i < sql->column_count; i++) {
		if(!is_used[i])
			continue;
		em_buf_add_z(&sql->text, separator);
		add_value(&sql->text, values[i]);
		separator = ",";
	}
	em_buf_add_char(&sql->text, ')');
}

/* Columns without a value are not named, so that a table which was made
 * before they existed can still be filled. */
static void begin_insert(em_sql_t *sql, bool *is_used)
{
	const char *separator = "";

	for(size_t i = 0; i < EM_LENGTH(sql->waiting, em_span_t); i++)
		if(EM_ITEMS(sql->waiting, em_span_t)[i].len)
			is_used[i % sql->column_count] = true;
	add_table(sql, "INSERT INTO ", " (");
	for(size_t i = 0; i < sql->column_count; i++) {
		if(!is_used[i])
			continue;
		em_buf_add_z(&sql->text, separator);
		add_column(sql, i);
		separator = ",";
	}
	em_buf_add_z(&sql->text, ") VALUES");
}

/* The database numbers the rows in this order. */
void em_sql_flush(em_sql_t *sql)
{
	size_t values = EM_LENGTH(sql->waiting, em_span_t);
	bool is_used[EM_CSV_MAX_KNOWN_COLUMNS] = {false};

	if(!values)
		return;
	begin_insert(sql, is_used);
	for(size_t i = 0; i < values; i += sql->column_count) {
		em_buf_add_z(&sql->text, i ? ",\n" : "\n");
		add_row(sql, EM_ITEMS(sql->waiting, em_span_t) + i, is_used);
	}
	em_buf_add_z(&sql->text, ";\n");
	sql->waiting.bytes = 0;
}

void em_sql_insert(em_sql_t *sql, const em_span_t *values)
{
	em_append(&sql->waiting, values, sql->column_count * sizeof(*values));
	if(++sql->rows % ROWS_PER_INSERT == 0)
		em_sql_flush(sql);
}
