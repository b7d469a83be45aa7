/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The files of the last tables that were put in force, in state_dir. */
#ifndef EM_GLUE_SAVED_TABLES_H
#define EM_GLUE_SAVED_TABLES_H

#include "../base/span.h"

/* Without data_dir or db_url, there is nothing to save. */
bool em_tables_have_source(void);

/* A copy in the making. Without state_dir, its functions do nothing. */
typedef struct
{
	int directory;
	size_t files;
	bool failed;
} em_tables_copy_t;

em_tables_copy_t em_tables_copy_begin(void);
/* The loader's on_file; copy is an em_tables_copy_t. */
void em_tables_copy_file(void *copy, const char *name, em_span_t bytes);
/* With `keep`, the copy takes the place of the saved tables. */
void em_tables_copy_end(em_tables_copy_t *copy, bool keep);

/* The directory of the saved tables, or NULL. Valid until the next call. */
const char *em_saved_tables(void);

#endif
