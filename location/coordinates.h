/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The text of gml:pos, gml:posList and gml:coordinates. */
#ifndef EM_LOCATION_COORDINATES_H
#define EM_LOCATION_COORDINATES_H

#include "../base/error.h"
#include "location.h"

/* Positions, as they are read. */
typedef struct
{
	em_point_t *points;
	size_t max;
	size_t count;
	bool lon_first;    /* the reference system's axis order */
	bool has_altitude; /* of the first position */
	double altitude_m;
} em_positions_t;

/* These append, and return 0 or -1. */
int em_positions_add(em_positions_t *to, em_span_t text, em_error_t *error);
/* A ring in one text. The dimension, 2 or 3, is what the sender claims. */
int em_positions_add_ring(em_positions_t *to, em_span_t text, size_t dimension,
		em_error_t *error);

/* One number, with a decimal point or comma. */
bool em_decimal_parse(em_span_t text, double *value);

/* A receiver without a fix reports 0, 0, give or take its rounding. */
bool em_point_is_no_fix(em_point_t point);

#endif
