/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A cell that is given as its base station and a sector (23.003 19.6, 19.6A).
 */
#ifndef EM_TABLES_SECTORS_H
#define EM_TABLES_SECTORS_H

#include "loader.h"

/* The values of a row. */
typedef struct
{
	em_span_t enodeb, gnodeb, gnodeb_bits, sector;
} em_station_t;

typedef struct
{
	size_t joined;
	em_tally_t assumed, unfit, without_sector;
} em_sectors_t;

/* *id is the value of the cell column, or EM_NO_CELL. Unless that is a whole
 * identity, makes it one, and names the radio if the row does not. */
void em_sector_join(em_loader_t *loader, em_sectors_t *sectors,
		const em_station_t *station, em_access_kind_t *radio, uint64_t *id);
void em_sectors_warn(em_loader_t *loader, const em_sectors_t *sectors);

#endif
