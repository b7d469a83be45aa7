/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The names of states and provinces (ISO 3166-2) and their translations, from
 * the files of the package iso-codes. */
#ifndef EM_TABLES_ISO_CODES_H
#define EM_TABLES_ISO_CODES_H

#include "loader.h"

typedef struct
{
	char code[8]; /* "DE-BY" */
	bool has_parent;
	bool is_translation;
	uint32_t start, len; /* of the name, in the text */
	uint32_t namesake;   /* an earlier one of this name, or EM_NONE */
} em_iso_name_t;

/* All zeros is the empty one. */
typedef struct
{
	em_array_t names, text;
	em_dictionary_t originals;
	bool was_read;
} em_iso_codes_t;

/* Reads them once. If the package is missing, that is a warning. */
int em_iso_codes_read(em_loader_t *loader, em_iso_codes_t *codes);
void em_iso_codes_free(em_loader_t *loader, em_iso_codes_t *codes);

#endif
