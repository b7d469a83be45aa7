/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A temporary data directory. It uses no cmocka, so that the fuzzers and the
 * benchmark can share it; a failure of the file system aborts. */
#ifndef EM_TEST_DATA_DIR_H
#define EM_TEST_DATA_DIR_H

#include "../../../tables/inspect.h"

#include <stdio.h>

typedef struct
{
	char path[256];
	em_load_options_t options; /* may be changed before loading */
	em_tables_t *tables;
	em_error_t error;
	char warnings[4096]; /* of the last load, one a line */
} em_data_dir_t;

/* *dir must not move afterwards. */
void em_data_dir_open(em_data_dir_t *dir);
/* Frees the tables and removes the directory. */
void em_data_dir_close(em_data_dir_t *dir);

FILE *em_data_dir_create(const em_data_dir_t *dir, const char *name);
void em_data_dir_write(
		const em_data_dir_t *dir, const char *name, em_span_t bytes);
/* Writes text, with each ` as a double quote. */
void em_data_dir_put(
		const em_data_dir_t *dir, const char *name, const char *text);
void em_data_dir_remove(const em_data_dir_t *dir, const char *name);

/* Frees the previous tables first. */
em_tables_t *em_data_dir_load(em_data_dir_t *dir);

#endif
