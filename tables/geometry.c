/* SPDX-License-Identifier: GPL-2.0-or-later */
/* GeoJSON geometries (RFC 7946 3.1) to rings of vertices. */
#include "json_reader.h"
#include "values.h"

#include <math.h>

#define MIN_RING_VERTICES 4 /* with the closing one */
#define MAX_COLLECTION_DEPTH 8
#define RADIANS_PER_DEGREE 0.017453292519943295
#define EARTH_RADIUS_KM 6371.0

typedef struct
{
	em_loader_t *loader;
	em_tables_t *draft;
	em_area_details_t *details;
	size_t vertices;
} reading_t;

/* Longitudes from west eastwards to east, which is the lesser if the
 * antimeridian lies between. */
typedef struct
{
	double west, east;
} extent_t;

static size_t vertex_count(const em_tables_t *draft)
{
	return EM_LENGTH(draft->vertices, em_point_t);
}

static em_point_t *vertex_at(const em_tables_t *draft, size_t index)
{
	return &EM_ITEMS(draft->vertices, em_point_t)[index];
}

static em_ring_record_t ring_at(const em_tables_t *draft, size_t index)
{
	return EM_ITEMS(draft->rings, em_ring_record_t)[index];
}

static bool read_coordinate(const json_t *value, double *degrees)
{
	*degrees = json_number_value(value);
	return json_is_number(value)
		   || em_value_to_double(em_json_string(value), degrees);
}

static int add_vertex(reading_t *reading, em_point_t point)
{
	if(++reading->vertices > EM_MAX_FEATURE_VERTICES)
		return em_load_fail(reading->loader,
				"more than the limit of %d vertices in one feature",
				EM_MAX_FEATURE_VERTICES);
	if(vertex_count(reading->draft) >= EM_MAX_VERTICES)
		return em_load_fail(reading->loader,
				"more than the limit of %d vertices in all", EM_MAX_VERTICES);
	return em_load_add(
			reading->loader, &reading->draft->vertices, &point, sizeof(point));
}

static int read_position(reading_t *reading, const json_t *position)
{
	em_point_t point;

	if(!read_coordinate(json_array_get(position, 0), &point.lon)
			|| !read_coordinate(json_array_get(position, 1), &point.lat))
		return em_load_fail(reading->loader,
				"a position is not [longitude, latitude], or the coordinates "
				"are not nested as the geometry's type asks");
	if(em_check_position(reading->loader, point,
			   "GeoJSON has the longitude first (ogr2ogr -s_srs EPSG:4326 "
			   "-t_srs EPSG:4326 -ct '+proj=axisswap +order=2,1')")
			< 0)
		return -1;
	return add_vertex(reading, point);
}

static int close_ring(reading_t *reading, size_t first)
{
	size_t end = vertex_count(reading->draft);
	const em_point_t *start;
	const em_point_t *last;

	if(end == first)
		return 0;
	start = vertex_at(reading->draft, first);
	last = vertex_at(reading->draft, end - 1);
	if(start->lat == last->lat && start->lon == last->lon)
		return 0;
	return add_vertex(reading, *start);
}

/* 1 if the ring was added, 0 if it encloses nothing. */
static int read_ring(reading_t *reading, const json_t *positions)
{
	em_tables_t *draft = reading->draft;
	em_ring_record_t ring = {.first_vertex = (uint32_t)vertex_count(draft)};

	if(!json_is_array(positions))
		return em_load_fail(
				reading->loader, "a ring is not a list of positions");
	for(size_t i = 0; i < json_array_size(positions); i++)
		if(read_position(reading, json_array_get(positions, i)) < 0)
			return -1;
	if(close_ring(reading, ring.first_vertex) < 0)
		return -1;
	ring.vertices = (uint32_t)vertex_count(draft) - ring.first_vertex;
	if(ring.vertices < MIN_RING_VERTICES) {
		em_load_warn(reading->loader, "skipped a ring of under three corners");
		draft->vertices.bytes = ring.first_vertex * sizeof(em_point_t);
		return 0;
	}
	draft->counts.vertices += ring.vertices;
	return em_load_add(reading->loader, &draft->rings, &ring, sizeof(ring)) < 0
				   ? -1
				   : 1;
}

/* With each edge going the shorter way round. False if the ring then circles
 * a pole or has no width: such are caps and bands, drawn from -180 to 180. */
static bool shorter_extent(
		const em_point_t *ring, size_t count, extent_t *extent)
{
	double turns = 0;
	double least = ring[0].lon;
	double most = ring[0].lon;

	*extent = (extent_t){least, most};
	for(size_t i = 1; i < count; i++) {
		double step = ring[i].lon - ring[i - 1].lon;
		double lon;

		turns += (step < -180) - (step > 180);
		lon = ring[i].lon + 360 * turns;
		if(lon < least) {
			least = lon;
			extent->west = ring[i].lon;
		} else if(lon > most) {
			most = lon;
			extent->east = ring[i].lon;
		}
	}
	return turns == 0 && most > least && most - least < 360;
}

static extent_t extent_of(const em_point_t *ring, size_t count)
{
	extent_t extent;

	if(shorter_extent(ring, count, &extent))
		return extent;
	extent = (extent_t){ring[0].lon, ring[0].lon};
	for(size_t i = 1; i < count; i++) {
		extent.west = fmin(extent.west, ring[i].lon);
		extent.east = fmax(extent.east, ring[i].lon);
	}
	return extent;
}

/* Makes the longitudes run on without a jump at seam, and moves them by shift.
 * A vertex that ends where it began is not rounded on the way. */
static void unwrap(
		em_tables_t *draft, size_t from, size_t to, double seam, double shift)
{
	for(size_t i = from; i < to; i++) {
		em_point_t *vertex = vertex_at(draft, i);

		vertex->lon += vertex->lon < seam ? shift + 360 : shift;
	}
}

static int add_twin(reading_t *reading, em_polygon_record_t *polygon)
{
	em_tables_t *draft = reading->draft;

	for(size_t r = 0; r < polygon->rings; r++) {
		em_ring_record_t ring = ring_at(draft, polygon->first_ring + r);
		em_ring_record_t twin = {(uint32_t)vertex_count(draft), ring.vertices};
		size_t bytes = ring.vertices * sizeof(em_point_t);

		if(em_load_add(reading->loader, &draft->rings, &twin, sizeof(twin)) < 0
				|| em_load_add(reading->loader, &draft->vertices, NULL, bytes)
						   < 0)
			return -1;
		memcpy(vertex_at(draft, twin.first_vertex),
				vertex_at(draft, ring.first_vertex), bytes);
	}
	polygon->has_twin = true;
	return 0;
}

/* A polygon across the antimeridian is kept twice, once for each side, so that
 * on both it has the very vertices that its neighbours have. */
static int settle_antimeridian(reading_t *reading, em_polygon_record_t *polygon)
{
	em_tables_t *draft = reading->draft;
	em_ring_record_t outline = ring_at(draft, polygon->first_ring);
	size_t first = outline.first_vertex;
	size_t end = vertex_count(draft);
	extent_t extent = extent_of(vertex_at(draft, first), outline.vertices);
	bool jumps = extent.east < extent.west;
	double seam = jumps ? (extent.west + extent.east) / 2 : -INFINITY;
	double east = jumps ? extent.east + 360 : extent.east;
	double shift = extent.west >= 180 ? -360 : 0;

	if(jumps && east - extent.west > 90)
		em_load_warn(reading->loader,
				"an edge spans over 180 degrees, so it is taken to cross the "
				"antimeridian; if it does not, add a vertex halfway");
	if(east + shift > 180 || extent.west < -180) {
		if(add_twin(reading, polygon) < 0)
			return -1;
		unwrap(draft, end, vertex_count(draft), seam,
				extent.west < -180 ? 360 : shift - 360);
	}
	unwrap(draft, first, end, seam, shift);
	return 0;
}

/* In the cylindrical equal-area projection. */
static double ring_size_km2(const em_tables_t *draft, em_ring_record_t ring)
{
	const em_point_t *v = vertex_at(draft, ring.first_vertex);
	double origin = sin(v[0].lat * RADIANS_PER_DEGREE);
	double previous = 0;
	double sum = 0;

	for(size_t i = 1; i < ring.vertices; i++) {
		double height = sin(v[i].lat * RADIANS_PER_DEGREE) - origin;

		sum += (v[i].lon - v[i - 1].lon) * (height + previous) / 2;
		previous = height;
	}
	return fabs(sum) * RADIANS_PER_DEGREE * EARTH_RADIUS_KM * EARTH_RADIUS_KM;
}

static int read_polygon(reading_t *reading, const json_t *rings)
{
	em_tables_t *draft = reading->draft;
	em_polygon_record_t polygon = {
			.first_ring = (uint32_t)EM_LENGTH(draft->rings, em_ring_record_t)};

	if(!json_is_array(rings))
		return em_load_fail(
				reading->loader, "a polygon is not a list of rings");
	for(size_t i = 0; i < json_array_size(rings) && (!i || polygon.rings);
			i++) {
		int added = read_ring(reading, json_array_get(rings, i));

		if(added < 0)
			return -1;
		polygon.rings += (uint32_t)added;
	}
	if(!polygon.rings)
		return 0;
	if(settle_antimeridian(reading, &polygon) < 0)
		return -1;
	for(size_t i = 0; i < polygon.rings; i++)
		reading->details->size_km2 +=
				(i ? -1 : 1)
				* ring_size_km2(draft, ring_at(draft, polygon.first_ring + i));
	reading->details->polygons++;
	return em_load_add(
			reading->loader, &draft->polygons, &polygon, sizeof(polygon));
}

static int read_multipolygon(reading_t *reading, const json_t *polygons)
{
	if(!json_is_array(polygons))
		return em_load_fail(
				reading->loader, "a MultiPolygon is not a list of polygons");
	for(size_t i = 0; i < json_array_size(polygons); i++)
		if(read_polygon(reading, json_array_get(polygons, i)) < 0)
			return -1;
	return 0;
}

static bool encloses_nothing(em_span_t type)
{
	em_span_take(&type, "Multi");
	return em_span_is(type, "Point") || em_span_is(type, "LineString");
}

static int read_geometry(reading_t *reading, json_t *geometry, unsigned depth)
{
	em_span_t type = em_json_string(em_json_member(geometry, "type"));
	json_t *parts = em_json_member(geometry, "geometries");

	if(em_span_is(type, "Polygon"))
		return read_polygon(reading, em_json_member(geometry, "coordinates"));
	if(em_span_is(type, "MultiPolygon"))
		return read_multipolygon(
				reading, em_json_member(geometry, "coordinates"));
	if(encloses_nothing(type))
		return 0;
	if(!em_span_is(type, "GeometryCollection"))
		return em_load_fail(reading->loader,
				"geometry type \"%.*s\" is not GeoJSON: convert the file with "
				"ogr2ogr",
				EM_QUOTE(type));
	if(depth == MAX_COLLECTION_DEPTH)
		return em_load_fail(reading->loader,
				"geometry collections nest deeper than the limit of %d",
				MAX_COLLECTION_DEPTH);
	for(size_t i = 0; i < json_array_size(parts); i++)
		if(read_geometry(reading, json_array_get(parts, i), depth + 1) < 0)
			return -1;
	return 0;
}

int em_load_geometry(
		em_loader_t *loader, json_t *geometry, em_area_details_t *details)
{
	reading_t reading = {loader, &loader->draft, details, 0};

	details->first_polygon =
			(uint32_t)EM_LENGTH(loader->draft.polygons, em_polygon_record_t);
	if(geometry && read_geometry(&reading, geometry, 0) < 0)
		return -1;
	/* The same outline from another first vertex must come out equal. */
	details->size_km2 = (float)details->size_km2;
	return 0;
}
