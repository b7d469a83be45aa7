/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "gml.h"

#include "geodesy.h"

#include <math.h>

/* Half way round the Earth: a larger shape says nothing. */
#define MAX_LENGTH_M 2e7
#define ANGLE_ROUNDING_DEG 0.5 /* 2 pi, written as 6.29 */

typedef struct
{
	const char *names; /* the EPSG code, then words */
	double factor;
} unit_t;

/* The first of each is assumed when no unit is given. */
static const unit_t lengths[] = {{"9001 m meter meters metre metres", 1},
		{"9036 km", 1000}, {"9002 9003 ft foot feet", 0.3048},
		{"9093 mi", 1609.344}, {"9030", 1852}, {NULL, 0}};
static const unit_t angles[] = {{"9102 9122 deg degree degrees", 1},
		{"9101 rad radian radians", 1 / EM_RADIANS_PER_DEGREE}, {NULL, 0}};

/* WGS 84, and ETRS89, NAD83 and GDA, which are within two metres or so of it.
 */
#define LAT_FIRST_SYSTEMS \
	"4326 4979 4258 4937 4269 4283 7844 EPSG4326 WGS84 WGS-84"
#define LON_FIRST_SYSTEMS "CRS84 CRS84h"
#define SYSTEMS_WITH_HEIGHT "4979 4937 CRS84h"

static bool is_among(em_span_t word, const char *words)
{
	for(em_span_t rest = em_span_z(words); rest.len;)
		if(em_span_equal_nocase(em_span_cut(&rest, ' '), word))
			return true;
	return false;
}

/* The end of a URN or URL: all that senders spell alike. */
static em_span_t code_of(em_span_t name)
{
	size_t start = name.len;

	while(start && !strchr(":/# ", name.s[start - 1]))
		start--;
	return em_span_skip(name, start);
}

static em_span_t inherited(const em_xml_node_t *node, const char *attribute)
{
	em_span_t value = EM_NO_SPAN;

	for(; node && !value.len; node = node->parent)
		value = em_xml_attribute(node, attribute);
	return value;
}

static int set_axes(
		const em_xml_node_t *node, em_positions_t *to, em_error_t *error)
{
	em_span_t system = inherited(node, "srsName");

	to->lon_first = false;
	if(!system.len || em_span_is(system, "WGS 84")
			|| is_among(code_of(system), LAT_FIRST_SYSTEMS))
		return 0;
	to->lon_first = true;
	if(is_among(code_of(system), LON_FIRST_SYSTEMS))
		return 0;
	return em_fail(error, "the reference system is not WGS 84");
}

static size_t claimed_dimension(const em_xml_node_t *list)
{
	em_span_t stated = inherited(list, "srsDimension");

	if(stated.len)
		return em_span_is(stated, "3") ? 3 : 2;
	if(is_among(code_of(inherited(list, "srsName")), SYSTEMS_WITH_HEIGHT))
		return 3;
	return 2;
}

static int add_position(const em_xml_node_t *node, em_span_t text,
		em_positions_t *to, em_error_t *error)
{
	if(set_axes(node, to, error) < 0)
		return -1;
	return em_positions_add(to, text, error);
}

static int add_list(const em_xml_node_t *node, em_span_t text,
		em_positions_t *ring, em_error_t *error)
{
	if(set_axes(node, ring, error) < 0)
		return -1;
	return em_positions_add_ring(ring, text, claimed_dimension(node), error);
}

/* Some senders leave out gml:pos or gml:posList, and write the numbers straight
 * into the element that should hold it. NULL if there are none. */
static const em_xml_node_t *find_bare(
		const em_xml_node_t *element, const char *inner_name)
{
	const em_xml_node_t *inner = em_xml_find(element, inner_name);

	if(inner && inner->own_text.len)
		return inner;
	return element->own_text.len ? element : NULL;
}

static const em_xml_node_t *find_either(
		const em_xml_node_t *node, const char *name, const char *older_name)
{
	const em_xml_node_t *found = em_xml_find(node, name);

	return found ? found : em_xml_find(node, older_name);
}

int em_gml_read_ring(
		const em_xml_node_t *boundary, em_positions_t *ring, em_error_t *error)
{
	const em_xml_node_t *list = find_either(boundary, "posList", "coordinates");
	const em_xml_node_t *at = em_xml_find(boundary, "pos");
	const em_xml_node_t *bare =
			list || at ? NULL : find_bare(boundary, "LinearRing");

	if((!list && !at && !bare) || !boundary->complete)
		return em_fail(error, "no positions");
	if(bare)
		return add_list(bare, bare->own_text, ring, error);
	if(list && (list->text.len || !at))
		return add_list(list, list->text, ring, error);
	for(; at; at = at->child ? at->child : em_xml_after(at, boundary))
		if(em_xml_is(at, "pos") && add_position(at, at->text, ring, error) < 0)
			return -1;
	return 0;
}

static int check_fix(const em_point_t *points, size_t count, em_error_t *error)
{
	for(size_t i = 0; i < count; i++)
		if(em_point_is_no_fix(points[i]))
			return em_fail(error, "0, 0 stands for no fix");
	return 0;
}

static int read_polygon(
		const em_xml_node_t *element, em_shape_t *shape, em_error_t *error)
{
	const em_xml_node_t *exterior =
			find_either(element, "exterior", "outerBoundaryIs");
	em_point_t points[EM_MAX_SHAPE_VERTICES];
	em_positions_t ring = {.points = points, .max = EM_COUNT(points)};

	if(em_gml_read_ring(exterior ? exterior : element, &ring, error) < 0
			|| check_fix(points, ring.count, error) < 0)
		return -1;
	if(!em_enclose_ring(points, ring.count, shape))
		return em_fail(error, "it spans half the globe");
	shape->has_altitude = ring.has_altitude;
	shape->altitude_m = ring.altitude_m;
	return check_fix(&shape->centroid, 1, error);
}

static int read_centre(
		const em_xml_node_t *element, em_shape_t *shape, em_error_t *error)
{
	const em_xml_node_t *pos = find_either(element, "pos", "coordinates");
	const em_xml_node_t *holder = pos ? pos : find_bare(element, "Point");
	em_positions_t centre = {.points = &shape->centroid, .max = 1};

	if(!holder || (holder != element && em_xml_sibling(holder)))
		return em_fail(error, "not exactly one position");
	if(add_position(holder, pos ? pos->text : holder->own_text, &centre, error)
			< 0)
		return -1;
	shape->has_altitude = centre.has_altitude;
	shape->altitude_m = centre.altitude_m;
	return check_fix(&shape->centroid, 1, error);
}

static const unit_t *unit_named(em_span_t name, const unit_t *unit)
{
	while(name.len && unit->names && !is_among(name, unit->names))
		unit++;
	return unit;
}

/* "30 m" leaves "30". */
static em_span_t cut_unit(em_span_t *text)
{
	em_span_t whole = *text;
	size_t len = whole.len;

	while(len && em_is_alpha(whole.s[len - 1]))
		len--;
	*text = em_span_trim(em_span(whole.s, len));
	return em_span_skip(whole, len);
}

/* In metres or degrees; NAN, which fails every comparison, if unreadable. */
static double measure(
		const em_xml_node_t *element, const char *name, const unit_t *units)
{
	const em_xml_node_t *node = em_xml_child(element, name);
	em_span_t code = code_of(em_xml_attribute(node, "uom"));
	em_span_t number = em_xml_text(node);
	em_span_t word = cut_unit(&number);
	const unit_t *unit = unit_named(code.len ? code : word, units);
	em_span_t after_comma = number;
	double value;

	if(!unit->names || (word.len && unit != unit_named(word, units)))
		return NAN;
	em_span_cut(&after_comma, ',');
	/* "1,500" is one and a half to some, and fifteen hundred to others. */
	if(after_comma.len == 3 || !em_decimal_parse(number, &value))
		return NAN;
	return value * unit->factor;
}

/* The centre is beyond doubt, but not how far the caller may be from it. */
static void set_radius(em_shape_t *shape, double radius_m, em_error_t *error)
{
	if(radius_m >= 0) {
		shape->radius_m = radius_m;
		return;
	}
	em_fail(error, "its size cannot be read, so only its centre is used");
	shape->kind = EM_SHAPE_POINT;
	shape->size_is_unreadable = true;
}

/* The longer axis alone is enough for a circle that holds it. */
static void read_axes(
		const em_xml_node_t *element, em_shape_t *shape, em_error_t *error)
{
	double major = measure(element, "semiMajorAxis", lengths);
	double minor = measure(element, "semiMinorAxis", lengths);
	double orientation = measure(element, "orientation", angles);
	bool swapped = major >= 0 && minor > major;

	set_radius(shape, swapped ? minor : major, error);
	if(major >= 0 && minor >= 0 && isfinite(orientation))
		shape->ellipse = (em_ellipse_t){fmin(major, minor),
				fmod(orientation, 360) + (swapped ? 90 : 0)};
}

static int read_arc_band(
		const em_xml_node_t *element, em_shape_t *shape, em_error_t *error)
{
	em_arc_band_t band = {shape->centroid,
			measure(element, "innerRadius", lengths),
			measure(element, "outerRadius", lengths),
			measure(element, "startAngle", angles),
			measure(element, "openingAngle", angles)};

	/* Its position is the mast, and says nothing without a distance. */
	if(!(band.outer_m > 0 && band.outer_m <= MAX_LENGTH_M))
		return em_fail(error, "its outer radius cannot be read");
	if(band.inner_m >= 0 && band.inner_m <= band.outer_m
			&& fabs(band.start_deg) <= 360 + ANGLE_ROUNDING_DEG
			&& band.opening_deg > 0
			&& band.opening_deg <= 360 + ANGLE_ROUNDING_DEG) {
		band.opening_deg = fmin(band.opening_deg, 360);
		em_enclose_arc_band(&band, shape);
		return 0;
	}
	em_fail(error, "it is malformed, so a circle about its origin is used");
	shape->kind = EM_SHAPE_CIRCLE;
	/* 3GPP gives a band's width where RFC 5491 gives its outer radius. */
	shape->radius_m =
			band.outer_m + (band.inner_m > band.outer_m ? band.inner_m : 0);
	return 0;
}

static int read_shape(
		const em_xml_node_t *element, em_shape_t *shape, em_error_t *error)
{
	if(shape->kind == EM_SHAPE_POLYGON || shape->kind == EM_SHAPE_PRISM)
		return read_polygon(element, shape, error);
	if(read_centre(element, shape, error) < 0)
		return -1;
	switch(shape->kind) {
		case EM_SHAPE_ARC_BAND:
			return read_arc_band(element, shape, error);
		case EM_SHAPE_CIRCLE:
		case EM_SHAPE_SPHERE:
			set_radius(shape, measure(element, "radius", lengths), error);
			return 0;
		case EM_SHAPE_ELLIPSE:
		case EM_SHAPE_ELLIPSOID:
			read_axes(element, shape, error);
			return 0;
		default:
			return 0;
	}
}

em_shape_kind_t em_gml_kind(const em_xml_node_t *element)
{
	for(int kind = EM_SHAPE_POINT; kind <= EM_SHAPE_PRISM; kind++)
		if(em_xml_is(element, em_shape_name((em_shape_kind_t)kind)))
			return (em_shape_kind_t)kind;
	return EM_SHAPE_NONE;
}

int em_gml_read_shape(
		const em_xml_node_t *element, em_shape_t *shape, em_error_t *error)
{
	em_shape_kind_t kind = em_gml_kind(element);
	em_shape_t read = {.kind = kind};
	int result;

	if(kind == EM_SHAPE_NONE || !element->complete)
		return em_fail(error, "not a complete shape");
	result = read_shape(element, &read, error);
	if(result == 0 && read.radius_m > MAX_LENGTH_M)
		result = em_fail(error, "it is larger than the Earth");
	if(result < 0 || read.kind != kind)
		em_fail(error, "%s: %s", em_shape_name(kind), error->text);
	if(result == 0)
		*shape = read;
	return result;
}
