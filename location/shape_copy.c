/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "shape_copy.h"

#include "geodesy.h"
#include "gml.h"

#include <math.h>

#define DEGREE_PLACES 7 /* a centimetre */
#define MEASURE_PLACES 4
#define MAX_MEASURES 4
#define MAX_VERTICES 100
#define MAX_LENGTH_M 2e7
#define UNIT "urn:ogc:def:uom:EPSG::"
#define METRES UNIT "9001"
#define RADIANS UNIT "9101"
#define DEGREES UNIT "9102"

typedef struct
{
	enum
	{
		EITHER,
		FLAT,
		SOLID
	} space;
	/* In the schema's order. The angles follow the lengths. */
	const char *measures[MAX_MEASURES];
	size_t lengths;
} form_t;

static const form_t forms[] = {[EM_SHAPE_POINT] = {EITHER, {NULL}, 0},
		[EM_SHAPE_POLYGON] = {EITHER, {NULL}, 0},
		[EM_SHAPE_CIRCLE] = {FLAT, {"radius"}, 1},
		[EM_SHAPE_ELLIPSE] = {FLAT,
				{"semiMajorAxis", "semiMinorAxis", "orientation"}, 2},
		[EM_SHAPE_ARC_BAND] = {FLAT,
				{"innerRadius", "outerRadius", "startAngle", "openingAngle"},
				2},
		[EM_SHAPE_SPHERE] = {SOLID, {"radius"}, 1},
		[EM_SHAPE_ELLIPSOID] = {SOLID,
				{"semiMajorAxis", "semiMinorAxis", "verticalAxis",
						"orientation"},
				3},
		[EM_SHAPE_PRISM] = {SOLID, {"height"}, 1}};

typedef struct
{
	em_shape_kind_t kind;
	em_point_t points[MAX_VERTICES + 1]; /* the centre, or a closed ring */
	size_t count;
	bool has_altitude;
	double altitude_m;
	double measures[MAX_MEASURES]; /* metres and degrees */
} figure_t;

static bool has_ring(em_shape_kind_t kind)
{
	return kind == EM_SHAPE_POLYGON || kind == EM_SHAPE_PRISM;
}

static bool read_measure(const em_xml_node_t *node, bool length, double *value)
{
	em_span_t unit = em_xml_attribute(node, "uom");

	if(!em_span_to_double(em_xml_text(node), value))
		return false;
	if(length)
		return em_span_is(unit, METRES) && *value >= 0
			   && *value <= MAX_LENGTH_M;
	if(em_span_is(unit, RADIANS))
		*value /= EM_RADIANS_PER_DEGREE;
	else if(!em_span_is(unit, DEGREES))
		return false;
	return fabs(*value) <= 360;
}

static bool read_measures(const em_xml_node_t *element, figure_t *figure)
{
	const form_t *form = &forms[figure->kind];

	for(size_t i = 0; i < MAX_MEASURES && form->measures[i]; i++)
		if(!read_measure(em_xml_child(element, form->measures[i]),
				   i < form->lengths, &figure->measures[i]))
			return false;
	return true;
}

static bool read_points(const em_xml_node_t *element, figure_t *figure)
{
	em_positions_t read = {.points = figure->points, .max = MAX_VERTICES};
	em_error_t error;

	if(!element || em_gml_read_ring(element, &read, &error) < 0)
		return false;
	figure->count = read.count;
	return read.count > 0;
}

static bool close_ring(figure_t *figure)
{
	em_point_t first = figure->points[0];
	em_point_t last = figure->points[figure->count - 1];

	if(first.lat != last.lat || first.lon != last.lon)
		figure->points[figure->count++] = first;
	return figure->count >= 4;
}

/* An arc band's position is its mast; that of the others is their centroid. */
static bool read_figure(const em_xml_node_t *element, figure_t *figure)
{
	if(figure->kind != em_gml_kind(element) || !read_measures(element, figure)
			|| forms[figure->kind].space
					   == (figure->has_altitude ? FLAT : SOLID))
		return false;
	if(has_ring(figure->kind))
		return read_points(em_xml_find(element, "exterior"), figure)
			   && close_ring(figure);
	return figure->kind != EM_SHAPE_ARC_BAND
		   || (read_points(element, figure) && figure->count == 1);
}

static figure_t at_centroid(const em_shape_t *shape)
{
	return (figure_t){.kind = shape->kind,
			.points = {shape->centroid},
			.count = 1,
			.has_altitude = shape->has_altitude
							&& fabs(shape->altitude_m) <= MAX_LENGTH_M,
			.altitude_m = shape->altitude_m};
}

/* A sphere keeps the altitude, which a circle cannot have. */
static figure_t enclosure_of(const em_shape_t *shape)
{
	figure_t figure = at_centroid(shape);

	figure.kind = figure.has_altitude ? EM_SHAPE_SPHERE : EM_SHAPE_CIRCLE;
	if(shape->radius_m <= 0)
		figure.kind = EM_SHAPE_POINT;
	figure.measures[0] = shape->radius_m;
	return figure;
}

/* Without the zeros at its end. */
static void add_number(em_buf_t *out, double value, int places)
{
	char storage[32];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_decimal(&text, value, places);
	while(text.len && text.s[text.len - 1] == '0')
		text.len--;
	text.len -= text.len && text.s[text.len - 1] == '.';
	em_buf_add(out, em_buf_span(&text));
}

static void add_points(em_buf_t *out, const figure_t *figure)
{
	for(size_t i = 0; i < figure->count; i++) {
		em_buf_add_z(out, "<gml:pos>");
		add_number(out, figure->points[i].lat, DEGREE_PLACES);
		em_buf_add_char(out, ' ');
		add_number(out, figure->points[i].lon, DEGREE_PLACES);
		if(figure->has_altitude) {
			em_buf_add_char(out, ' ');
			add_number(out, figure->altitude_m, MEASURE_PLACES);
		}
		em_buf_add_z(out, "</gml:pos>");
	}
}

static void add_ring(em_buf_t *out, const figure_t *figure)
{
	bool is_base = figure->kind == EM_SHAPE_PRISM;

	em_buf_add_z(out, is_base ? "<gs:base><gml:Polygon>" : "");
	em_buf_add_z(out, "<gml:exterior><gml:LinearRing>");
	add_points(out, figure);
	em_buf_add_z(out, "</gml:LinearRing></gml:exterior>");
	em_buf_add_z(out, is_base ? "</gml:Polygon></gs:base>" : "");
}

static void add_measures(em_buf_t *out, const figure_t *figure)
{
	const form_t *form = &forms[figure->kind];

	for(size_t i = 0; i < MAX_MEASURES && form->measures[i]; i++) {
		em_buf_printf(out, "<gs:%s uom=\"%s\">", form->measures[i],
				i < form->lengths ? METRES : DEGREES);
		add_number(out, figure->measures[i], MEASURE_PLACES);
		em_buf_printf(out, "</gs:%s>", form->measures[i]);
	}
}

static void add_figure(em_buf_t *out, const figure_t *figure)
{
	const char *prefix = forms[figure->kind].measures[0] ? "gs" : "gml";
	const char *name = em_shape_name(figure->kind);

	em_buf_printf(out, "<%s:%s srsName=\"urn:ogc:def:crs:EPSG::%s\">", prefix,
			name, figure->has_altitude ? "4979" : "4326");
	if(has_ring(figure->kind))
		add_ring(out, figure);
	else
		add_points(out, figure);
	add_measures(out, figure);
	em_buf_printf(out, "</%s:%s>", prefix, name);
}

void em_copy_shape(
		em_buf_t *out, const em_xml_node_t *element, const em_shape_t *shape)
{
	figure_t figure = at_centroid(shape);

	if(!read_figure(element, &figure))
		figure = enclosure_of(shape);
	add_figure(out, &figure);
}
