/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "database_tables.h"

#include "../../../core/globals.h"

#include "../base/json.h"
#include "database_link.h"
#include "settings.h"

#define TABLE_VERSION "1"
#define KEY "row_id"
#define GEOMETRY "geometry"
#define MAX_COLUMNS 256

/* A driver holds a whole answer in pkg memory. A value that is cut here is
 * still longer than the readers allow, so they refuse it. */
#define PAGE_ROWS 200
#define VALUE_LENGTH 4096
#define PIECE_LENGTH ((size_t)1 << 19)

static const struct
{
	const char *table, *file;
} tables[EM_DB_TABLES] = {{"psaps", "psaps.csv"}, {"numbers", "numbers.csv"},
		{"civic", "civic.csv"}, {"access", "access.csv"},
		{"cells", "cells.csv"}, {"callers", "callers.csv"},
		{"areas", "areas.geojson"}};

typedef struct
{
	em_db_link_t *link;
	FILE *out;
	char name[128];
	const char *file;
	bool is_map;
	char columns[MAX_COLUMNS][65]; /* all but the key */
	size_t column_count;
	em_buf_t text; /* not yet sent */
	uint64_t last_key;
	bool has_rows;
} table_t;

static int check_version(table_t *table)
{
	em_db_link_t *link = table->link;

	if(em_db_query(link,
			   "SELECT CAST(table_version AS %s) FROM %.*s "
			   "WHERE table_name = '%s'",
			   link->dialect->text_type, version_table.len, version_table.s,
			   table->name)
			< 0)
		return -1;
	if(em_db_rows(link) != 1
			|| !em_span_is(em_db_text(link, 0, 0), TABLE_VERSION))
		return em_fail(link->error, "%.*s must list it as version %s",
				version_table.len, version_table.s, TABLE_VERSION);
	return 0;
}

static int add_column(table_t *table, em_span_t name)
{
	if(em_span_is(name, KEY))
		return 0;
	if(table->column_count == MAX_COLUMNS
			|| em_span_find(name, em_span_z(table->link->dialect->quote))
			|| !em_span_copy(name, table->columns[table->column_count++],
					sizeof(table->columns[0])))
		return em_fail(table->link->error, "cannot read the column %.*s",
				EM_FMT(name));
	return 0;
}

/* From a row of NULLs: db_sqlite gives no names without a row, and a real one
 * may not fit. */
static int find_columns(table_t *table)
{
	em_db_link_t *link = table->link;

	if(em_db_query(link,
			   "SELECT t.* FROM (SELECT 1) AS one LEFT JOIN %s t ON 1 = 0",
			   table->name)
			< 0)
		return -1;
	for(int i = 0; i < RES_COL_N(link->result); i++)
		if(add_column(table, em_span_of(RES_NAMES(link->result)[i])) < 0)
			return -1;
	return 0;
}

static int query_page(table_t *table)
{
	em_db_link_t *link = table->link;
	em_buf_t sql = em_buf_growing(&em_libc_alloc);
	int result;

	em_buf_printf(
			&sql, "CAST(" KEY " AS %s) AS row_key", link->dialect->text_type);
	for(size_t i = 0; i < table->column_count; i++) {
		em_buf_add_z(&sql, ", ");
		em_db_add_text_of(
				link, &sql, em_span_z(table->columns[i]), 1, VALUE_LENGTH);
	}
	em_buf_printf(&sql, " FROM %s", table->name);
	if(table->has_rows) {
		em_buf_add_z(&sql, " WHERE " KEY " > ");
		em_buf_add_uint(&sql, table->last_key);
	}
	result = sql.failed
					 ? em_fail(link->error, "out of memory")
					 : em_db_query(link, "SELECT %s ORDER BY " KEY " LIMIT %d",
							 sql.s, PAGE_ROWS + 1);
	em_buf_free(&sql);
	return result;
}

/* On one line, so that a message's line number counts the rows. */
static void add_csv_value(em_buf_t *text, size_t column, em_span_t value)
{
	const char *quote;

	if(column)
		em_buf_add_char(text, ',');
	if(!value.len)
		return;
	em_buf_add_char(text, '"');
	while((quote = memchr(value.s, '"', value.len))) {
		em_buf_add_one_line(text, em_span_between(value.s, quote + 1));
		em_buf_add_char(text, '"');
		value = em_span_between(quote + 1, em_span_end(value));
	}
	em_buf_add_one_line(text, value);
	em_buf_add_char(text, '"');
}

static void begin_file(table_t *table)
{
	(void)fprintf(table->out, "%s%c", table->file, '\0');
	for(size_t i = 0; !table->is_map && i < table->column_count; i++)
		add_csv_value(&table->text, i, em_span_z(table->columns[i]));
}

static void add_csv_row(table_t *table, size_t row)
{
	em_buf_add_char(&table->text, '\n');
	for(size_t i = 0; i < table->column_count; i++)
		add_csv_value(&table->text, i, em_db_text(table->link, row, i + 1));
}

static int send_text(table_t *table)
{
	em_buf_t *text = &table->text;

	if(text->failed
			|| (text->len && fwrite(text->s, text->len, 1, table->out) != 1)
			|| fflush(table->out) != 0)
		return em_fail(table->link->error, "out of memory");
	text->len = 0;
	return 0;
}

/* Fewer bytes than the characters that were asked for are the last. */
static int add_rest_of_geometry(table_t *table, em_span_t column)
{
	em_db_link_t piece = *table->link; /* the page stays with the other */
	size_t got = PIECE_LENGTH;
	int result = 0;

	piece.result = NULL;
	for(size_t from = VALUE_LENGTH + 1; result == 0 && got >= PIECE_LENGTH;
			from += PIECE_LENGTH) {
		char storage[256];
		em_buf_t sql = em_buf_fixed(storage, sizeof(storage));

		em_db_add_text_of(&piece, &sql, column, from, PIECE_LENGTH);
		if(em_db_query(&piece, "SELECT %s FROM %s WHERE " KEY " = %llu", sql.s,
				   table->name, (unsigned long long)table->last_key)
				< 0)
			return -1;
		got = em_db_rows(&piece) ? em_db_text(&piece, 0, 0).len : 0;
		if(got)
			em_buf_add_one_line(&table->text, em_db_text(&piece, 0, 0));
		result = send_text(table);
	}
	em_db_drop_result(&piece);
	return result;
}

/* Returns the geometry's column, or column_count. */
static size_t add_properties(table_t *table, size_t row)
{
	size_t geometry = table->column_count;
	const char *comma = "";

	for(size_t i = 0; i < table->column_count; i++) {
		em_span_t name = em_span_z(table->columns[i]);
		em_span_t value = em_db_text(table->link, row, i + 1);

		if(value.len && em_span_is(name, GEOMETRY)) {
			geometry = i;
		} else if(value.len) {
			em_buf_add_z(&table->text, comma);
			em_json_add_string(&table->text, name);
			em_buf_add_char(&table->text, ':');
			em_json_add_string(&table->text, value);
			comma = ",";
		}
	}
	return geometry;
}

static int add_feature(table_t *table, size_t row)
{
	em_span_t start = EM_SPAN("null");
	size_t column;

	em_buf_add_z(&table->text, "{\"type\":\"Feature\",\"properties\":{");
	column = add_properties(table, row);
	if(column < table->column_count)
		start = em_db_text(table->link, row, column + 1);
	em_buf_add_z(&table->text, "},\"geometry\":");
	em_buf_add_one_line(&table->text, start);
	if(start.len >= VALUE_LENGTH
			&& add_rest_of_geometry(table, em_span_z(table->columns[column]))
					   < 0)
		return -1;
	em_buf_add_z(&table->text, "}\n");
	return 0;
}

/* Rows of a view that share a key would be lost between two pages. */
static int read_key(table_t *table, size_t row, uint64_t *key)
{
	if(!em_span_to_uint(em_db_text(table->link, row, 0), 10, key)
			|| (table->has_rows && *key <= table->last_key))
		return em_fail(table->link->error,
				KEY " must be a whole number from 0, and another in each row");
	return 0;
}

/* The row beyond the page's end is only checked; the next page has it. */
static int add_page(table_t *table)
{
	for(size_t row = 0; row < em_db_rows(table->link); row++) {
		uint64_t key;

		if(read_key(table, row, &key) < 0)
			return -1;
		if(row == PAGE_ROWS)
			break;
		if(!table->has_rows)
			begin_file(table);
		table->has_rows = true;
		table->last_key = key;
		if(!table->is_map)
			add_csv_row(table, row);
		else if(add_feature(table, row) < 0)
			return -1;
	}
	return send_text(table);
}

static int write_rows(table_t *table)
{
	if(check_version(table) < 0 || find_columns(table) < 0)
		return -1;
	do {
		if(query_page(table) < 0 || add_page(table) < 0)
			return -1;
	} while(em_db_rows(table->link) > PAGE_ROWS);
	return 0;
}

static int write_table(em_db_link_t *link, size_t index, FILE *out)
{
	table_t table = {.link = link,
			.out = out,
			.file = tables[index].file,
			.is_map = strstr(tables[index].file, ".geojson"),
			.text = em_buf_growing(&em_libc_alloc)};
	em_error_t cause;
	int result;

	(void)snprintf(table.name, sizeof(table.name), "%s%s",
			em_settings.db_prefix, tables[index].table);
	result = write_rows(&table);
	em_buf_free(&table.text);
	if(table.has_rows)
		(void)fputc('\0', out);
	if(result == 0)
		return 0;
	cause = *link->error;
	return em_fail(link->error, "table %s: %s", table.name, cause.text);
}

int em_db_write_tables(FILE *out, em_error_t *error)
{
	em_db_link_t link;
	int result = em_db_open(&link, error);

	for(size_t i = 0; result == 0 && i < EM_COUNT(tables); i++)
		result = write_table(&link, i, out);
	if(result == 0)
		result = em_db_finish(&link);
	em_db_close(&link);
	return result;
}
