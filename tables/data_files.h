/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which files of a data directory are read, and which are not. */
#ifndef EM_TABLES_DATA_FILES_H
#define EM_TABLES_DATA_FILES_H

#include "loader.h"

#include <dirent.h>
#include <limits.h>

/* In the order of reading: the others depend on the first two. */
typedef enum
{
	EM_FILES_CSV,
	EM_PSAPS_CSV,
	EM_NUMBERS_CSV,
	EM_CIVIC_CSV,
	EM_ACCESS_CSV,
	EM_CELLS_CSV,
	EM_CALLERS_CSV,
	EM_GEOJSON,
	EM_FILE_KINDS
} em_file_kind_t;

typedef struct
{
	em_file_kind_t kind;
	char name[NAME_MAX + 1];
} em_data_file_t;

/* Fills files with em_data_file_t, in the order of reading, and says what else
 * the directory holds. If that is NULL, they are the options' files. */
int em_list_data_files(em_loader_t *loader, DIR *directory, em_array_t *files);

#endif
