/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "places.h"

#include "../../../location/pidf.h"

#include <math.h>

static double rounded(double degrees)
{
	return round(degrees * 1e4) / 1e4 + 0.0; /* -0 + 0 is 0 */
}

void em_describe_location(const em_location_t *location, em_buf_t *words)
{
	const em_shape_t *shape = &location->shape;
	const char *separator = "";

	if(shape->kind != EM_SHAPE_NONE) {
		em_buf_printf(words, "%s %.7g %.7g", em_shape_name(shape->kind),
				rounded(shape->centroid.lat), rounded(shape->centroid.lon));
		if(shape->radius_m != 0)
			em_buf_printf(words, " r=%.0f", shape->radius_m);
		if(shape->has_altitude)
			em_buf_printf(words, " alt=%g", shape->altitude_m);
		separator = location->civic_outranks_shape ? " < " : " + ";
	}
	for(int i = 0; i < EM_CIVIC_FIELDS; i++) {
		em_span_t value = em_civic_get(&location->civic, (em_civic_field_t)i);

		if(!value.len)
			continue;
		em_buf_printf(words, "%s%s=%.*s", separator,
				em_civic_name((em_civic_field_t)i), EM_FMT(value));
		separator = ";";
	}
}

static void start_word(em_buf_t *words)
{
	if(words->len)
		em_buf_add_char(words, ' ');
}

static void add_cause(em_buf_t *words, const char *cause)
{
	if(!cause[0])
		return;
	start_word(words);
	em_buf_printf(words, "[%s]", cause);
}

void em_describe_pidf(em_span_t document, em_buf_t *words)
{
	em_location_t location;
	em_error_t error;
	int result = em_pidf_parse(document, &location, &error);

	em_describe_location(&location, words);
	add_cause(words, error.text);
	if(result != (em_location_is_known(&location) ? 0 : -1))
		em_buf_printf(words, " but it returned %d", result);
}

static void add_access(
		em_buf_t *words, const char *label, const em_access_t *access)
{
	start_word(words);
	em_buf_add_z(words, access->network_provided ? "network=" : label);
	em_access_format(access, words);
}

void em_describe_request(em_span_t request, em_buf_t *words)
{
	const char *gap = em_span_find(request, EM_SPAN("\n\n"));
	em_message_t message = {request, {NULL, 0}};
	em_whereabouts_t where;

	if(gap)
		message = (em_message_t){em_span_between(request.s, gap + 1),
				em_span_between(gap + 2, em_span_end(request))};
	em_whereabouts_read(&message, &where);
	em_describe_location(&where.location, words);
	if(where.consent != EM_CONSENT_ABSENT) {
		start_word(words);
		em_buf_add_z(words, where.consent == EM_CONSENT_YES ? "yes" : "no");
	}
	for(size_t i = 0; i < where.access_count; i++)
		add_access(words, "", &where.accesses[i]);
	if(where.last_cell.kind != EM_ACCESS_UNKNOWN)
		add_access(words, "last=", &where.last_cell);
	add_cause(words, where.problem);
}
