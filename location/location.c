/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "location.h"

#include "../sip/header.h"

static const char *const shape_names[] = {[EM_SHAPE_NONE] = "",
		[EM_SHAPE_POINT] = "Point",
		[EM_SHAPE_POLYGON] = "Polygon",
		[EM_SHAPE_CIRCLE] = "Circle",
		[EM_SHAPE_ELLIPSE] = "Ellipse",
		[EM_SHAPE_ARC_BAND] = "ArcBand",
		[EM_SHAPE_SPHERE] = "Sphere",
		[EM_SHAPE_ELLIPSOID] = "Ellipsoid",
		[EM_SHAPE_PRISM] = "Prism"};

/* In the order of em_civic_field_t. */
static const char *const civic_names[] = {"country", "A1", "A2", "A3", "A4",
		"A5", "A6", "PRM", "PRD", "RD", "STS", "POD", "POM", "RDSEC", "RDBR",
		"RDSUBBR", "HNO", "HNS", "LMK", "LOC", "FLR", "NAM", "PC", "BLD",
		"UNIT", "ROOM", "SEAT", "PLC", "PCN", "POBOX", "ADDCODE"};

_Static_assert(EM_COUNT(civic_names) == EM_CIVIC_FIELDS, "a name per field");

const char *em_shape_name(em_shape_kind_t kind)
{
	return (size_t)kind < EM_COUNT(shape_names) ? shape_names[kind] : "";
}

const char *em_civic_name(em_civic_field_t field)
{
	return (size_t)field < EM_CIVIC_FIELDS ? civic_names[field] : "";
}

bool em_civic_field_parse(em_span_t name, em_civic_field_t *field)
{
	for(size_t i = 0; name.len && i < EM_CIVIC_FIELDS; i++) {
		if(em_lower(name.s[0]) == em_lower(civic_names[i][0])
				&& em_span_is(name, civic_names[i])) {
			*field = (em_civic_field_t)i;
			return true;
		}
	}
	return false;
}

em_span_t em_civic_get(const em_civic_t *civic, em_civic_field_t field)
{
	return em_span(civic->text + civic->start[field], civic->len[field]);
}

static void remove_field(em_civic_t *civic, em_civic_field_t field)
{
	uint16_t start = civic->start[field];
	uint16_t len = civic->len[field];

	if(!len)
		return;
	civic->used -= len;
	memmove(civic->text + start, civic->text + start + len,
			civic->used - start);
	memset(civic->text + civic->used, 0, len);
	for(size_t i = 0; i < EM_CIVIC_FIELDS; i++)
		if(civic->start[i] > start)
			civic->start[i] -= len;
	civic->start[field] = civic->len[field] = 0;
}

/* Control characters count as white space. Returns the length, which is
 * beyond size if the text does not fit. */
static size_t collapse(em_span_t text, char *out, size_t size)
{
	bool gap = false;
	size_t len = 0;

	for(size_t i = 0; i < text.len; i++) {
		if((unsigned char)text.s[i] <= ' ' || text.s[i] == '\x7f') {
			gap = len > 0;
			continue;
		}
		if(len + gap >= size)
			return size + 1;
		if(gap)
			out[len++] = ' ';
		out[len++] = text.s[i];
		gap = false;
	}
	return len;
}

bool em_civic_set(em_civic_t *civic, em_civic_field_t field, em_span_t value)
{
	char text[sizeof(civic->text)];
	size_t room = sizeof(text) - civic->used + civic->len[field];
	size_t len = collapse(value, text, room);

	if(len > room)
		return false;
	remove_field(civic, field);
	if(!len)
		return true;
	memcpy(civic->text + civic->used, text, len);
	civic->start[field] = civic->used;
	civic->len[field] = (uint16_t)len;
	civic->used += (uint16_t)len;
	return true;
}

bool em_civic_from_text(em_span_t text, em_civic_t *civic)
{
	em_civic_field_t field;
	em_param_t param;

	memset(civic, 0, sizeof(*civic));
	while(em_param_next(&text, &param))
		if(!em_civic_field_parse(param.name, &field)
				|| !em_civic_set(civic, field, param.value))
			return false;
	return civic->used > 0;
}

bool em_civic_names_area(const em_civic_t *civic)
{
	for(size_t i = EM_CIVIC_A1; i <= EM_CIVIC_A5; i++)
		if(civic->len[i])
			return true;
	return civic->len[EM_CIVIC_PC] || civic->len[EM_CIVIC_PCN];
}

void em_location_supplement(em_location_t *location, const em_location_t *lower)
{
	bool has_area = em_civic_names_area(&location->civic);

	if(location->shape.kind == EM_SHAPE_NONE
			&& lower->shape.kind != EM_SHAPE_NONE) {
		location->shape = lower->shape;
		location->civic_outranks_shape =
				has_area || lower->civic_outranks_shape;
	}
	if(!has_area && lower->civic.used
			&& (!location->civic.used || em_civic_names_area(&lower->civic)))
		location->civic = lower->civic;
}
