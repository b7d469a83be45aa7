/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "database_link.h"

#include "settings.h"

#include <errno.h>
#include <unistd.h>

/* The drivers convert other types with losses: db_sqlite cuts integers to 32
 * bits, and db_postgres drops time zones and reads TEXT as escaped bytes. */
static const em_sql_dialect_t dialects[] = {
		{"sqlite", "TEXT", "\"", {"PRAGMA busy_timeout = 3000", "BEGIN"}},
		{"postgres", "VARCHAR", "\"",
				{"SET client_encoding = 'UTF8'", "SET DateStyle = ISO",
						"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"}},
		{"mysql", "CHAR", "`",
				{"SET NAMES utf8mb4", "SET time_zone = '+00:00'",
						"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
						"START TRANSACTION WITH CONSISTENT SNAPSHOT"}},
};

em_span_t em_db_password(void)
{
	const char *scheme_end = strchr(em_settings.db_url, ':');
	const char *colon = scheme_end ? strchr(scheme_end + 1, ':') : NULL;
	const char *at = strrchr(em_settings.db_url, '@');

	return colon && at && colon < at ? em_span_between(colon + 1, at)
									 : EM_NO_SPAN;
}

static int check_url(em_db_link_t *link)
{
	em_span_t rest = em_span_z(em_settings.db_url);

	/* db_sqlite would create the file. */
	if(em_span_take(&rest, "sqlite:///") && access(rest.s, R_OK) < 0)
		return em_fail(link->error,
				"cannot read %s: %s; a full path is written "
				"sqlite:////dir/file",
				rest.s, strerror(errno));
	/* The parser would end the host there, and log the rest as a name. */
	if(em_span_find(em_db_password(), EM_SPAN("/")))
		return em_fail(link->error, "Kamailio takes no / in a password");
	return 0;
}

static const em_sql_dialect_t *find_dialect(void)
{
	em_span_t url = em_span_z(em_settings.db_url);
	em_span_t scheme = em_span_cut(&url, ':');

	for(size_t i = 0; i < EM_COUNT(dialects); i++)
		if(em_span_equal(scheme, em_span_z(dialects[i].scheme)))
			return &dialects[i];
	return NULL;
}

/* What db_bind_mod() does. That is in a library up to Kamailio 5.8 and in the
 * core later, and a node without a database needs neither. */
static int bind_driver(em_db_link_t *link)
{
	char module[32];
	db_bind_api_f bind_api;

	link->dialect = find_dialect();
	if(!link->dialect)
		return em_fail(link->error,
				"the URL must begin with sqlite://, postgres:// or mysql://");
	(void)snprintf(module, sizeof(module), "db_%s", link->dialect->scheme);
	bind_api = (db_bind_api_f)(void (*)(void))find_mod_export(
			module, "db_bind_api", 0, 0);
	if(!bind_api || bind_api(&link->api) < 0 || !link->api.raw_query)
		return em_fail(link->error, "the module %s is not loaded", module);
	return 0;
}

int em_db_open(em_db_link_t *link, em_error_t *error)
{
	str url = em_str(em_span_z(em_settings.db_url));

	*link = (em_db_link_t){.error = error};
	if(check_url(link) < 0 || bind_driver(link) < 0)
		return -1;
	link->connection = link->api.init(&url);
	if(!link->connection)
		return em_fail(error, "cannot connect");
	for(size_t i = 0; i < EM_COUNT(link->dialect->begin); i++)
		if(link->dialect->begin[i]
				&& em_db_query(link, "%s", link->dialect->begin[i]) < 0)
			return -1;
	return em_db_query(link, "SAVEPOINT emergency_ims");
}

int em_db_finish(em_db_link_t *link)
{
	if(em_db_query(link, "RELEASE SAVEPOINT emergency_ims") < 0)
		return em_fail(link->error, "the connection was lost on the way");
	return em_db_query(link, "COMMIT");
}

void em_db_drop_result(em_db_link_t *link)
{
	if(link->result)
		link->api.free_result(link->connection, link->result);
	link->result = NULL;
}

void em_db_close(em_db_link_t *link)
{
	em_db_drop_result(link);
	if(link->connection)
		link->api.close(link->connection);
}

int em_db_query(em_db_link_t *link, const char *format, ...)
{
	em_buf_t sql = em_buf_growing(&em_libc_alloc);
	db1_res_t *result = NULL;
	va_list args;
	str text;

	va_start(args, format);
	em_buf_vprintf(&sql, format, args);
	va_end(args);
	em_db_drop_result(link);
	text = em_str(em_buf_span(&sql));
	if(!sql.failed
			&& link->api.raw_query(link->connection, &text, &result) == 0)
		link->result = result;
	em_buf_free(&sql);
	return link->result ? 0 : em_fail(link->error, "a query failed");
}

size_t em_db_rows(const em_db_link_t *link)
{
	return (size_t)RES_ROW_N(link->result);
}

em_span_t em_db_text(const em_db_link_t *link, size_t row, size_t column)
{
	const db_val_t *value = ROW_VALUES(RES_ROWS(link->result) + row) + column;

	if(VAL_NULL(value))
		return EM_NO_SPAN;
	return VAL_TYPE(value) == DB1_STRING ? em_span_z(VAL_STRING(value))
										 : em_span_of(&VAL_STR(value));
}

void em_db_add_text_of(const em_db_link_t *link, em_buf_t *sql,
		em_span_t column, size_t from, size_t length)
{
	const em_sql_dialect_t *dialect = link->dialect;

	em_buf_printf(sql, "CAST(SUBSTR(CAST(%s%.*s%s AS %s), %zu, %zu) AS %s)",
			dialect->quote, EM_FMT(column), dialect->quote, dialect->text_type,
			from, length, dialect->text_type);
}
