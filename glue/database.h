/* SPDX-License-Identifier: GPL-2.0-or-later */
/* db_url as the files of a data directory. A short-lived process reads them,
 * since nothing else bounds a driver that waits for a silent server. So no
 * connection outlives a load, and none is inherited. */
#ifndef EM_GLUE_DATABASE_H
#define EM_GLUE_DATABASE_H

#include "../base/buf.h"
#include "../tables/tables.h"
#include "database_tables.h"

typedef struct
{
	em_memory_file_t files[EM_DB_TABLES]; /* those that have rows */
	size_t count;
	em_buf_t storage;
} em_database_t;

/* Waits up to 5 s for each answer, and limit_s for all. 0, or -1 with an error
 * that never holds the password. Free the database in either case. */
int em_database_read(em_database_t *database, int limit_s, em_error_t *error);
void em_database_free(em_database_t *database);

#endif
