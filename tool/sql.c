/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psapmap sql: the schema of db_url, and a directory as its rows. */
#include "csv_rows.h"
#include "dataset.h"
#include "sql_writer.h"

#include <stdlib.h>

/* As Kamailio's standard-create.sql has it. */
#define VERSION_TABLE                                \
	"\nCREATE TABLE IF NOT EXISTS version (\n"       \
	"    id %s,\n"                                   \
	"    table_name VARCHAR(32) NOT NULL UNIQUE,\n"  \
	"    table_version INTEGER DEFAULT 0 NOT NULL\n" \
	");\n"

enum
{
	PSAP,
	SERVICE_URI,
	SERVICE,
	NAME,
	EFFECTIVE,
	EXPIRE,
	GEOMETRY,
	AREA_COLUMNS
};

static const em_column_t area_columns[AREA_COLUMNS] = {{.name = "psap"},
		{.name = "service_uri"}, {.name = "service"}, {.name = "name"},
		{.name = "effective"}, {.name = "expire"}, {.name = "geometry"}};

static const char *const csv_files[] = {"psaps.csv", "numbers.csv", "civic.csv",
		"access.csv", "cells.csv", "callers.csv"};

typedef struct
{
	em_sql_t sql;
	void (*on_table)(em_sql_t *sql);
} job_t;

static void begin_file(void *context, const char *file,
		const em_column_t *columns, size_t count)
{
	job_t *job = context;

	em_sql_use_table(
			&job->sql, em_span(file, strcspn(file, ".")), columns, count);
	if(job->on_table)
		job->on_table(&job->sql);
}

/* The other files' rows arrive with what files.csv says of them. */
static void add_row(void *context, const em_span_t *values)
{
	em_sql_t *sql = &((job_t *)context)->sql;

	if(!em_span_is(sql->table, "files"))
		em_sql_insert(sql, values);
}

static void end_file(void *context)
{
	em_sql_flush(&((job_t *)context)->sql);
}

/* Each reader shows its columns when it is given an empty file. */
static void for_each_table(job_t *job, void (*on_table)(em_sql_t *sql))
{
	em_memory_file_t files[EM_COUNT(csv_files)];
	const em_load_options_t load = {.files = files,
			.file_count = EM_COUNT(files),
			.scratch = &em_sure_alloc,
			.keep = &em_sure_alloc};
	em_tables_t *tables;
	em_error_t error;

	for(size_t i = 0; i < EM_COUNT(files); i++)
		files[i] = (em_memory_file_t){csv_files[i], EM_SPAN("\n")};
	job->on_table = on_table;
	tables = em_tables_load(&load, &error);
	if(!tables)
		em_die(EM_EXIT_TROUBLE, "%s", error.text);
	em_tables_free(tables, &em_sure_alloc);
	job->on_table = NULL;
	em_sql_use_table(&job->sql, EM_SPAN("areas"), area_columns, AREA_COLUMNS);
	on_table(&job->sql);
}

/* Short if that reads back as the same number. */
static void add_degrees(em_buf_t *text, double degrees)
{
	char digits[32];

	(void)snprintf(digits, sizeof(digits), "%.15g", degrees);
	if(strtod(digits, NULL) != degrees)
		(void)snprintf(digits, sizeof(digits), "%.17g", degrees);
	em_buf_add_z(text, digits);
}

static void add_ring(em_buf_t *text, em_ring_t ring)
{
	for(size_t i = 0; i < ring.count; i++) {
		em_buf_add_z(text, i ? ",[" : "[[");
		add_degrees(text, ring.vertices[i].lon);
		em_buf_add_char(text, ',');
		add_degrees(text, ring.vertices[i].lat);
		em_buf_add_char(text, ']');
	}
	em_buf_add_char(text, ']');
}

static em_buf_t geometry_of(const em_tables_t *tables, size_t area)
{
	em_buf_t text = em_buf_growing(&em_sure_alloc);

	em_buf_add_z(&text, "{\"type\":\"MultiPolygon\",\"coordinates\":[");
	for(size_t p = 0; p < em_tables_area(tables, area).polygons; p++) {
		em_buf_add_z(&text, p ? ",[" : "[");
		for(size_t r = 0; r < em_area_ring_count(tables, area, p); r++) {
			em_buf_add_z(&text, r ? "," : "");
			add_ring(&text, em_area_ring(tables, area, p, r));
		}
		em_buf_add_char(&text, ']');
	}
	em_buf_add_z(&text, "]}");
	return text;
}

static em_words_t moment_words(int64_t seconds)
{
	if(seconds == EM_SINCE_EVER || seconds == EM_FOR_EVER)
		return (em_words_t){""};
	return em_time_words((time_t)seconds);
}

static void add_area(em_sql_t *sql, const em_tables_t *tables, size_t index)
{
	em_area_t area = em_tables_area(tables, index);
	em_words_t effective = moment_words(area.effective);
	em_words_t expire = moment_words(area.expire);
	em_buf_t geometry = geometry_of(tables, index);
	em_span_t values[AREA_COLUMNS] = {[SERVICE] = em_span_z(area.service->urn),
			[NAME] = area.name,
			[EFFECTIVE] = em_span_z(effective.s),
			[EXPIRE] = em_span_z(expire.s),
			[GEOMETRY] = em_buf_span(&geometry)};

	values[em_span_equal(area.psap->id, area.psap->uri) ? SERVICE_URI : PSAP] =
			area.psap->id;
	em_sql_insert(sql, values);
	em_sql_flush(sql);
	em_buf_free(&geometry);
}

static void fill(job_t *job, const em_options_t *options)
{
	em_dataset_t data;

	for_each_table(job, em_sql_empty_table);
	data = em_dataset_load(options, options->directories[0], NULL);
	em_sql_use_table(&job->sql, EM_SPAN("areas"), area_columns, AREA_COLUMNS);
	for(size_t i = 0; i < data.counts.areas; i++)
		add_area(&job->sql, data.tables, i);
	em_dataset_free(&data);
	em_sql_print(&job->sql, "Replaces the rows of emergency_ims's tables.");
}

static void create(job_t *job)
{
	em_buf_printf(&job->sql.text, VERSION_TABLE, job->sql.dialect->key_type);
	for_each_table(job, em_sql_create_table);
	em_sql_print(&job->sql,
			"SPDX-License-Identifier: GPL-2.0-or-later\n"
			"-- The tables of emergency_ims, from psapmap sql --schema.");
}

static em_exit_t run(const em_options_t *options)
{
	job_t job = {.sql = em_sql_new(options->dialect, options->db_prefix)};
	const em_csv_watcher_t watcher = {begin_file, add_row, end_file, &job};

	em_csv_watch(&watcher);
	if(options->schema)
		create(&job);
	else
		fill(&job, options);
	em_csv_watch(NULL);
	return EM_EXIT_FINE;
}

const em_command_t em_sql_command = {EM_SQL, "sql",
		"--dialect=NAME DIR\n--dialect=NAME --schema",
		"Write the statements that replace the rows of the database in db_url "
		"with those of DIR, in one transaction. Feed them to sqlite3, psql or "
		"mysql.\v"
		"Exit status: 0 if they were written; 2 if the module would refuse "
		"the tables, and then there are none; 3 on a mistake.",
		run};
