/* SPDX-License-Identifier: GPL-2.0-or-later */
/* files.csv: what holds for a whole file. */
#ifndef EM_TABLES_FILE_TERMS_H
#define EM_TABLES_FILE_TERMS_H

#include "loader.h"

/* All zeros is the empty one. */
typedef struct
{
	em_array_t rows;
	em_dictionary_t names;
} em_file_list_t;

int em_file_list_read(
		em_loader_t *loader, em_contents_t contents, em_file_list_t *list);
/* Empty terms for a file that is not listed. */
em_file_terms_t em_file_list_take(em_file_list_t *list, const char *name);
/* Warns of the rows that nothing has taken, as those of loader->file. */
void em_file_list_warn_of_rest(em_loader_t *loader, const em_file_list_t *list);
void em_file_list_free(em_loader_t *loader, em_file_list_t *list);

#endif
