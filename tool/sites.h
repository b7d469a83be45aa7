/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rows of cells.csv and access.csv, in the order of their identifiers. */
#ifndef EM_TOOL_SITES_H
#define EM_TOOL_SITES_H

#include "dataset.h"

typedef struct
{
	const em_tables_t *tables;
	em_array_t order;
	size_t count;
} em_sites_t;

em_sites_t em_sites_new(const em_dataset_t *data);
void em_sites_free(em_sites_t *sites);
em_site_t em_sites_get(const em_sites_t *sites, size_t index);

int em_site_compare(const em_site_t *a, const em_site_t *b);
bool em_site_is_cell(const em_site_t *site);
/* As `route --cell` takes it, but "any:" where the row names no radio. */
em_words_t em_site_words(const em_site_t *site);
/* A caller there. Of a row for any radio, one on LTE. */
em_whereabouts_t em_site_caller(const em_site_t *site);

#endif
