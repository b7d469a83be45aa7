/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "writer.h"

#define DEGREE_PLACES 7 /* a centimetre */
#define GML "http://www.opengis.net/gml"
#define WGS_84 " srsName=\"urn:ogc:def:crs:EPSG::4326\""

static void add_text(em_buf_t *out, em_span_t text)
{
	for(size_t i = 0; i < text.len; i++) {
		if(strchr("<>&", text.s[i]))
			em_buf_printf(out, "&#%d;", text.s[i]);
		else
			em_buf_add_char(out, text.s[i]);
	}
}

void em_write_element(em_buf_t *out, const char *name, em_span_t text)
{
	em_buf_printf(out, "<%s>", name);
	add_text(out, text);
	em_buf_printf(out, "</%s>", name);
}

static void add_degrees(em_buf_t *out, em_point_t point)
{
	em_buf_add_decimal(out, point.lat, DEGREE_PLACES);
	em_buf_add_char(out, ' ');
	em_buf_add_decimal(out, point.lon, DEGREE_PLACES);
}

void em_write_point(em_buf_t *out, em_point_t point)
{
	em_buf_add_z(out, "<Point xmlns=\"" GML "\"" WGS_84 "><pos>");
	add_degrees(out, point);
	em_buf_add_z(out, "</pos></Point>");
}

/* The fields are numbered in the order of RFC 5139's schema. */
void em_write_address(em_buf_t *out, const em_civic_t *civic)
{
	em_buf_add_z(out,
			"<civicAddress "
			"xmlns=\"urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr\">");
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		if(civic->len[field])
			em_write_element(
					out, em_civic_name(field), em_civic_get(civic, field));
	em_buf_add_z(out, "</civicAddress>");
}

/* RFC 5491 5.2.3 */
static void add_circle(em_buf_t *out, const em_shape_t *shape)
{
	em_buf_add_z(out,
			"<gs:Circle xmlns:gs=\"http://www.opengis.net/pidflo/1.0\""
			" xmlns:gml=\"" GML "\"" WGS_84 "><gml:pos>");
	add_degrees(out, shape->centroid);
	em_buf_add_z(
			out, "</gml:pos><gs:radius uom=\"urn:ogc:def:uom:EPSG::9001\">");
	em_buf_add_decimal(out, shape->radius_m, 1);
	em_buf_add_z(out, "</gs:radius></gs:Circle>");
}

static void begin_tuple(em_buf_t *out, const char *id)
{
	em_buf_printf(
			out, "<tuple id=\"%s\"><status><gp:geopriv><gp:location-info>", id);
}

static void end_tuple(em_buf_t *out, const em_pidf_origin_t *origin)
{
	char when[sizeof("2000-01-01T00:00:00Z")] = "";
	struct tm utc;

	(void)strftime(when, sizeof(when), "%FT%TZ", gmtime_r(&origin->time, &utc));
	em_buf_add_z(out, "</gp:location-info><gp:usage-rules/>");
	if(*origin->method)
		em_write_element(out, "gp:method", em_span_z(origin->method));
	em_buf_printf(out,
			"</gp:geopriv></status><timestamp>%s</timestamp></tuple>", when);
}

/* The schema takes only two capitals for a country. */
static void add_valid_address(em_buf_t *out, em_civic_t civic)
{
	em_span_t given = em_civic_get(&civic, EM_CIVIC_COUNTRY);
	char code[2];
	size_t len = 0;

	if(given.len == 2 && em_is_alpha(given.s[0]) && em_is_alpha(given.s[1]))
		for(; len < sizeof(code); len++)
			code[len] = (char)(em_lower(given.s[len]) - 'a' + 'A');
	em_civic_set(&civic, EM_CIVIC_COUNTRY, em_span(code, len));
	em_write_address(out, &civic);
}

/* The address comes first, as responders can be sent to it (RFC 5491 3). */
void em_write_pidf(em_buf_t *out, const em_location_t *location,
		const em_pidf_origin_t *origin)
{
	em_buf_add_z(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
					  "<presence xmlns=\"urn:ietf:params:xml:ns:pidf\""
					  " xmlns:gp=\"urn:ietf:params:xml:ns:pidf:geopriv10\""
					  " entity=\"pres:anonymous@anonymous.invalid\">");
	if(location->civic.used) {
		begin_tuple(out, "address");
		add_valid_address(out, location->civic);
		end_tuple(out, origin);
	}
	if(location->shape.kind != EM_SHAPE_NONE) {
		begin_tuple(out, "position");
		if(location->shape.radius_m > 0)
			add_circle(out, &location->shape);
		else
			em_write_point(out, location->shape.centroid);
		end_tuple(out, origin);
	}
	em_buf_add_z(out, "</presence>\r\n");
}
