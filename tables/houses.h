/* SPDX-License-Identifier: GPL-2.0-or-later */
/* House numbers and their ranges. Texts are folded. */
#ifndef EM_TABLES_HOUSES_H
#define EM_TABLES_HOUSES_H

#include "store.h"

#define EM_MAX_HOUSE 999999999
#define EM_ALL_HOUSES ((em_houses_t){0, EM_MAX_HOUSE, EM_ANY_PARITY})

/* Steps past the number that "12a" begins with, if there is one. */
bool em_take_house(em_span_t *text, uint32_t *number);
/* "odd", "even" or "both", their first letters, or nothing. */
bool em_parity_parse(em_span_t text, em_parity_t *parity);
/* "1-99", "1..99 odd", "100-" or "even". False for a single number. */
bool em_houses_parse(em_span_t text, em_houses_t *houses);
bool em_houses_hold(const em_houses_t *houses, uint32_t number);
/* The lowest or the highest number that the range holds. */
uint32_t em_houses_end(const em_houses_t *houses, bool high);

#endif
