/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "query.h"

#include "dialled.h"

#include <math.h>

em_query_t em_query_new(void)
{
	return (em_query_t){.service = {EM_SOS},
			.where.consent = EM_CONSENT_YES,
			.now = time(NULL)};
}

static bool cut_number(em_span_t *rest, double *number)
{
	return em_span_to_double(em_span_trim(em_span_cut(rest, ',')), number);
}

static bool set_position(em_shape_t *shape, em_span_t text)
{
	*shape = (em_shape_t){.kind = EM_SHAPE_POINT};
	if(!cut_number(&text, &shape->centroid.lat)
			|| !cut_number(&text, &shape->centroid.lon))
		return false;
	if(text.len) {
		shape->kind = EM_SHAPE_CIRCLE;
		if(!cut_number(&text, &shape->radius_m) || text.len)
			return false;
	}
	return fabs(shape->centroid.lat) <= 90 && fabs(shape->centroid.lon) <= 180
		   && shape->radius_m >= 0;
}

static bool add_access(em_whereabouts_t *where, em_span_t text)
{
	if(where->access_count == EM_MAX_ACCESSES
			|| !em_access_from_text(
					text, &where->accesses[where->access_count]))
		return false;
	where->access_count++;
	return true;
}

static bool set_service(
		em_query_t *query, const em_tables_t *tables, em_span_t text)
{
	char storage[sizeof(query->service.urn)];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));
	em_span_t tail = text;
	em_dialled_t dialled;
	em_number_t number;

	if(em_number_parse(text, &number))
		em_buf_add_z(&uri, "tel:");
	else if(em_span_is(text, "sos") || em_span_take(&tail, "sos."))
		em_buf_add_z(&uri, "urn:service:");
	else if(!memchr(text.s, ':', text.len))
		em_buf_add_z(&uri, EM_SOS ".");
	em_buf_add(&uri, text);
	if(uri.failed
			|| !em_dialled_read(
					tables, em_buf_span(&uri), NULL, query->now, &dialled))
		return false;
	query->service = dialled.service;
	return true;
}

int em_query_set(em_query_t *query, const em_tables_t *tables, em_span_t name,
		em_span_t value, em_error_t *error)
{
	em_location_t *location = &query->where.location;
	const char *expected;

	if(em_span_is(name, "position"))
		expected = set_position(&location->shape, value)
						   ? NULL
						   : "latitude,longitude[,radius in metres]";
	else if(em_span_is(name, "address"))
		expected = em_civic_from_text(value, &location->civic)
						   ? NULL
						   : "like country=DE;A1=Bavaria;PC=81675";
	else if(em_span_is(name, "cell"))
		expected = add_access(&query->where, value)
						   ? NULL
						   : "like lte:mcc-mnc-area-cell, or wlan:bssid";
	else if(em_span_is(name, "service"))
		expected = set_service(query, tables, value)
						   ? NULL
						   : "a sos URN or a listed emergency number";
	else if(em_span_is(name, "caller"))
		expected = em_caller_add(&query->caller, value)
						   ? NULL
						   : "a sip or tel URI, or an IP address";
	else
		return em_fail(error,
				"\"%.*s\" is not position, address, cell, service or caller",
				EM_FMT(name));
	return expected ? em_fail(error, "%.*s: \"%.*s\" is not %s", EM_FMT(name),
				   EM_FMT(value), expected)
					: 0;
}
