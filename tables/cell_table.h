/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The table of cells, as the reader of cells.csv fills it. */
#ifndef EM_TABLES_CELL_TABLE_H
#define EM_TABLES_CELL_TABLE_H

#include "leads.h"

#define EM_CELL_ID_BITS 36   /* NCI */
#define EM_CELL_AREA_BITS 24 /* 5GS TAC */
#define EM_MAX_CELL_ID (((uint64_t)1 << EM_CELL_ID_BITS) - 1)
#define EM_MAX_CELL_AREA (((uint64_t)1 << EM_CELL_AREA_BITS) - 1)

typedef struct
{
	uint64_t identity; /* of area and cell; 0 in a free slot */
	uint32_t network;
	em_lead_t lead;
} em_cell_slot_t;

/* An ECI or NCI is unique in its network (23.003 19.6, 19.6A); a CI is not. */
static inline bool em_cell_id_is_enough(em_access_kind_t radio)
{
	return radio != EM_ACCESS_GERAN && radio != EM_ACCESS_UTRAN;
}

/* Sets all but the lead. radio may be EM_ACCESS_UNKNOWN, for any. */
void em_cell_slot_name(
		em_cell_slot_t *slot, em_access_kind_t radio, const em_cell_t *cell);
/* For so many rows, of which so many have an id that is enough. */
int em_cell_table_make(em_loader_t *loader, size_t rows, size_t by_id);
/* Asks for the memory that em_cell_table_place() will soon need. */
void em_cell_table_prefetch(
		const em_tables_t *draft, const em_cell_slot_t *cell);
/* The lead in the cell's own slot; empty if the cell is new. */
em_lead_t *em_cell_table_place(em_tables_t *draft, const em_cell_slot_t *cell);

#endif
