/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The spellings of a street that count as one. */
#ifndef EM_TABLES_STREETS_H
#define EM_TABLES_STREETS_H

#include "place_names.h"

/* Views into the name that was parsed, or into constants. */
typedef struct
{
	em_span_t before, after; /* directions */
	em_span_t name, type;
} em_street_t;

/* What em_add_street() may leave out, as bits. */
enum
{
	EM_WITHOUT_DIRECTIONS = 1,
	EM_WITHOUT_TYPE = 2
};

/* From "n high street", folded and without punctuation. */
em_street_t em_street_parse(em_span_t text);
void em_add_street(em_buf_t *out, const em_street_t *street, unsigned without);

#endif
