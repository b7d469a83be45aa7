/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One read-only transaction on db_url, through Kamailio's database API. Every
 * function may block for ever; see database.h. Those that return int give 0,
 * or -1 with the error set. */
#ifndef EM_GLUE_DATABASE_LINK_H
#define EM_GLUE_DATABASE_LINK_H

#include "kamailio.h"

#include "../../../lib/srdb1/db.h"

#include "../base/buf.h"
#include "../base/error.h"

typedef struct
{
	const char *scheme;
	const char *text_type; /* that the driver hands over unchanged */
	const char *quote;     /* around a name */
	const char *begin[4];  /* so that all queries see one state */
} em_sql_dialect_t;

typedef struct
{
	const em_sql_dialect_t *dialect;
	db_func_t api;
	db1_con_t *connection;
	db1_res_t *result; /* of the last query; the next one frees it */
	em_error_t *error;
} em_db_link_t;

/* Call em_db_close() whatever it returns. */
int em_db_open(em_db_link_t *link, em_error_t *error);
/* Fails if the driver has reconnected, and so left the transaction. */
int em_db_finish(em_db_link_t *link);
void em_db_close(em_db_link_t *link);

int em_db_query(em_db_link_t *link, const char *format, ...)
		__attribute__((format(printf, 2, 3)));
void em_db_drop_result(em_db_link_t *link);
size_t em_db_rows(const em_db_link_t *link);
/* A value that the query has cast to text_type. NULL is empty. */
em_span_t em_db_text(const em_db_link_t *link, size_t row, size_t column);

/* Appends SQL for `length` characters of a column's text, counted from 1. */
void em_db_add_text_of(const em_db_link_t *link, em_buf_t *sql,
		em_span_t column, size_t from, size_t length);

/* The password in db_url; may be empty. */
em_span_t em_db_password(void);

#endif
