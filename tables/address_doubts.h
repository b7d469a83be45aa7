/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a row of civic.csv may not have meant as it is read. */
#ifndef EM_TABLES_ADDRESS_DOUBTS_H
#define EM_TABLES_ADDRESS_DOUBTS_H

#include "address_rows.h"

#define EM_PADDED_RANGE_SIZE sizeof("01067..01328")

/* The places that have only rows for streets or buildings. Zeros at first. */
typedef struct
{
	em_dictionary_t keys;
	em_array_t lines; /* for each: its first such row, or 0 if it has others */
} em_bare_places_t;

/* Warns of postcodes that are short of their five digits. A range that can only
 * have lost its zeros gets them back, in storage. The country must be set. */
void em_restore_zeros(em_loader_t *loader, em_address_row_t *row,
		char storage[EM_PADDED_RANGE_SIZE]);

/* A column such as Street may hold the PSAP's own address, and then keeps the
 * row from matching its town. is_in_doubt says that the row fills one. */
int em_bare_places_note(em_loader_t *loader, em_bare_places_t *places,
		const em_address_row_t *row, bool is_in_doubt);
void em_bare_places_warn(em_loader_t *loader, const em_bare_places_t *places);
void em_bare_places_free(em_loader_t *loader, em_bare_places_t *places);

#endif
