/* SPDX-License-Identifier: GPL-2.0-or-later */
/* States and counties by any of their names. Countries are folded. */
#ifndef EM_TABLES_REGIONS_H
#define EM_TABLES_REGIONS_H

#include "iso_codes.h"
#include "place_names.h"

typedef enum
{
	EM_STATE = '1',
	EM_COUNTY = '2'
} em_region_level_t;

/* Puts the names of the country's regions into the draft, if they are not. */
int em_regions_load(
		em_loader_t *loader, em_iso_codes_t *codes, const char *country);
/* Whether ISO 3166-2 lists any for it. */
bool em_regions_are_known(const em_tables_t *tables, const char *country);
/* Appends what all spellings of the name have in common. True if that is its
 * ISO code. The name is folded and without punctuation. */
bool em_add_region_key(const em_tables_t *tables, const char *country,
		em_region_level_t level, em_span_t name, em_buf_t *out);

#endif
