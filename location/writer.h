/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A location as XML: alone, as LoST takes it, or in a PIDF-LO. */
#ifndef EM_LOCATION_WRITER_H
#define EM_LOCATION_WRITER_H

#include "../base/buf.h"
#include "location.h"

#include <time.h>

#define EM_PIDF_TYPE "application/pidf+xml"

/* The text is escaped. */
void em_write_element(em_buf_t *out, const char *name, em_span_t text);
void em_write_point(em_buf_t *out, em_point_t point);
void em_write_address(em_buf_t *out, const em_civic_t *civic);

/* How and when a location was found. */
typedef struct
{
	const char *method; /* IANA's token: "Manual", "Cell"; or "" */
	time_t time;
} em_pidf_origin_t;

/* It names nobody. Any shape is written as its point or its circle. */
void em_write_pidf(em_buf_t *out, const em_location_t *location,
		const em_pidf_origin_t *origin);

#endif
