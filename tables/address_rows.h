/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adds a row of civic.csv to the draft. */
#ifndef EM_TABLES_ADDRESS_ROWS_H
#define EM_TABLES_ADDRESS_ROWS_H

#include "address_key.h"
#include "postcodes.h"
#include "loader.h"

typedef struct
{
	em_span_t fields[EM_CIVIC_FIELDS]; /* as written */
	em_address_key_t address;          /* of a range: its low end */
	em_postcodes_t postcodes;          /* empty unless it is a range */
	em_civic_record_t record; /* scope, psap, line and houses are set */
} em_address_row_t;

/* Empty, or only "*" and "-". */
bool em_address_is_blank(em_span_t value);
/* A row that repeats another is left out. If it names another PSAP, that is an
 * error. */
int em_address_add(em_loader_t *loader, em_address_row_t *row);

#endif
