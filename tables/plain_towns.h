/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Towns whose names have accents, by how they are written without. */
#ifndef EM_TABLES_PLAIN_TOWNS_H
#define EM_TABLES_PLAIN_TOWNS_H

#include "address_key.h"
#include "loader.h"

/* Notes the address's A3, if it has an accent, as that of the row. */
int em_plain_town_add(
		em_loader_t *loader, const em_address_key_t *address, uint32_t row);
/* A row whose town is written as the address's A3 when it has no accents.
 * EM_NONE if there is none, or if several towns are. */
uint32_t em_plain_town_find(
		const em_tables_t *tables, const em_address_key_t *address);

#endif
