/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The database's tables, written out as the files of a data directory. */
#ifndef EM_GLUE_DATABASE_TABLES_H
#define EM_GLUE_DATABASE_TABLES_H

#include "../base/error.h"

#include <stdio.h>

#define EM_DB_TABLES 7

/* For each table that has rows: its file's name, NUL, the contents, NUL. All
 * are of one moment. It flushes `out` after each answer with rows, and may
 * block for ever. 0, or -1 with the error set. */
int em_db_write_tables(FILE *out, em_error_t *error);

#endif
