/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads a JSON file one value at a time, so that a map of any size needs the
 * memory of only one feature. */
#ifndef EM_TABLES_JSON_READER_H
#define EM_TABLES_JSON_READER_H

#include "loader.h"

#include <jansson.h>

typedef struct
{
	em_loader_t *loader;
	em_span_t text, rest;
	struct em_json_chunk *chunks; /* hold the current value */
	size_t value_bytes;
} em_json_reader_t;

/* Skips white space, then the character if it is next. */
bool em_json_take(em_json_reader_t *reader, char c);
int em_json_expect(em_json_reader_t *reader, char c);
/* Valid until the next call; not to be released. NULL after an error. */
json_t *em_json_next(em_json_reader_t *reader);
void em_json_close(em_json_reader_t *reader);

/* By its name in any case; NULL for a missing member and for null. */
json_t *em_json_member(json_t *object, const char *name);
/* A string, trimmed; empty for anything else. */
em_span_t em_json_string(const json_t *value);

/* Adds the polygons of a GeoJSON geometry to the draft, and their number and
 * size to the details. */
int em_load_geometry(
		em_loader_t *loader, json_t *geometry, em_area_details_t *details);

#endif
