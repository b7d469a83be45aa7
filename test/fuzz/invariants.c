/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "invariants.h"

#include <math.h>
#include <unistr.h>

bool em_fuzz_is_within(em_span_t part, em_span_t whole)
{
	return !part.len
		   || (part.s >= whole.s && em_span_end(part) <= em_span_end(whole));
}

bool em_fuzz_is_one_line(em_span_t text)
{
	for(size_t i = 0; i < text.len; i++)
		if((unsigned char)text.s[i] < ' ' || text.s[i] == '\x7f')
			return false;
	return true;
}

bool em_fuzz_same_shape(const em_shape_t *a, const em_shape_t *b)
{
	return a->kind == b->kind && a->centroid.lat == b->centroid.lat
		   && a->centroid.lon == b->centroid.lon && a->radius_m == b->radius_m;
}

void em_fuzz_check_location(const em_location_t *location)
{
	const em_shape_t *shape = &location->shape;
	em_span_t text = em_span(location->civic.text, location->civic.used);
	size_t total = 0;

	assert(fabs(shape->centroid.lat) <= 90 && fabs(shape->centroid.lon) <= 180);
	assert(shape->radius_m >= 0 && isfinite(shape->radius_m));
	assert(isfinite(shape->altitude_m));
	assert(!location->civic_outranks_shape || (shape->kind && text.len));
	assert(text.len <= sizeof(location->civic.text));
	for(int i = 0; i < EM_CIVIC_FIELDS; i++) {
		em_span_t value = em_civic_get(&location->civic, (em_civic_field_t)i);

		assert(em_fuzz_is_within(value, text) && em_fuzz_is_one_line(value));
		assert(em_span_trim(value).len == value.len);
		assert(!u8_check((const uint8_t *)value.s, value.len));
		total += value.len;
	}
	assert(total == text.len);
}

/* What is logged for an identifier can be typed in to find it again. */
void em_fuzz_check_access(const em_access_t *access)
{
	char storage[256];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	em_access_t again;

	em_access_format(access, &text);
	assert(!text.failed && em_fuzz_is_one_line(em_buf_span(&text)));
	assert(em_access_from_text(em_buf_span(&text), &again));
	assert(again.kind == access->kind && strcmp(again.id, access->id) == 0);
	assert(again.cell.mcc == access->cell.mcc);
	assert(again.cell.mnc == access->cell.mnc);
	assert(again.cell.mnc_digits == access->cell.mnc_digits);
	assert(again.cell.area == access->cell.area);
	assert(again.cell.id == access->cell.id);
}
