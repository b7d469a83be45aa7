/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Values as people and their tools write them in the data files. */
#ifndef EM_TABLES_VALUES_H
#define EM_TABLES_VALUES_H

#include "loader.h"

/* Drops white space, and the invisible characters that pasting brings. */
em_span_t em_value_trim(em_span_t value);
/* Empty for what databases and GIS tools write in place of no value. */
em_span_t em_value_unless_null(em_span_t value);
/* Column and property names: case, spacing and punctuation do not count. */
bool em_names_match(em_span_t a, em_span_t b);
/* Whether it matches one of the names, which spaces separate. */
bool em_name_is_among(em_span_t name, const char *names);
/* Other names that people give to service, Effective or Expire; else NULL. */
const char *em_lookalikes_of(const char *name);
/* N/A, or an error of a spreadsheet's, such as #N/A or #REF!. */
bool em_value_is_error_text(em_span_t value);

/* The same, but quick for the millions of values that are not. */
static inline bool em_value_is_missing(em_span_t value)
{
	return value.len > 2 && (value.s[0] == '#' || value.s[1] == '/')
		   && em_value_is_error_text(value);
}

/* Drops what a spreadsheet adds to digits: '0123 and 123.0. */
em_span_t em_value_digits(em_span_t value);
/* Steps past up to `most` digits, at most 9. False if fewer than `least`. */
bool em_take_digits(em_span_t *text, size_t least, size_t most, int *number);
/* With a decimal point or a decimal comma. */
bool em_value_to_double(em_span_t value, double *number);
/* ISO 8601, or milliseconds since 1970. UTC unless it names an offset. */
bool em_value_to_time(em_span_t value, int64_t *seconds);

/* name is the column's, for the message. */
int em_load_integer(em_loader_t *loader, const char *name, em_span_t value,
		uint64_t max, uint64_t *number);

/* A sos URN, NENA's name for one, or its end ("sos.fire"); empty is sos. */
bool em_value_to_service(em_span_t value, em_service_t *service);
/* Gives its index in the tables. */
int em_load_service(em_loader_t *loader, em_span_t value, uint32_t *index);

/* Refuses what cannot be WGS 84, naming the likely cause. */
int em_check_position(em_loader_t *loader, em_point_t point, const char *cure);
/* From the columns psap, lat and lon, all of which may be empty. */
int em_load_lead(em_loader_t *loader, em_span_t psap, em_span_t lat,
		em_span_t lon, em_lead_t *lead);

#endif
