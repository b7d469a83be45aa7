/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lost_boundary.h"

#include "../location/civic.h"
#include "../location/gml.h"
#include "../tables/orientation.h"

typedef enum
{
	OUTSIDE,
	ON_BORDER,
	INSIDE
} side_t;

static bool is_between(double value, double a, double b)
{
	return value >= fmin(a, b) && value <= fmax(a, b);
}

static bool is_in_box(em_point_t p, em_point_t a, em_point_t b)
{
	return is_between(p.lat, a.lat, b.lat) && is_between(p.lon, a.lon, b.lon);
}

/* Counts the edges that a ray towards the east crosses. */
static side_t side_of(const em_point_t *ring, size_t count, em_point_t p)
{
	bool inside = false;

	for(size_t i = 0, before = count - 1; i < count; before = i++) {
		em_point_t a = ring[before];
		em_point_t b = ring[i];
		int turn;

		if((a.lat < p.lat && b.lat < p.lat) || (a.lat > p.lat && b.lat > p.lat))
			continue;
		turn = em_orientation(a, b, p);
		if(turn == 0 && is_in_box(p, a, b))
			return ON_BORDER;
		if((a.lat > p.lat) != (b.lat > p.lat) && (turn > 0) == (b.lat > a.lat))
			inside = !inside;
	}
	return inside ? INSIDE : OUTSIDE;
}

static bool holds_point(const em_boundary_t *boundary, em_point_t point)
{
	size_t start = 0;

	if(!boundary->ring_count
			|| !is_in_box(point, boundary->south_west, boundary->north_east))
		return false;
	for(size_t i = 0; i < boundary->ring_count; i++) {
		size_t end = boundary->ring_ends[i];

		if(side_of(boundary->points + start, end - start, point)
				!= (i == 0 ? INSIDE : OUTSIDE))
			return false;
		start = end;
	}
	return true;
}

static bool holds_address(const em_civic_t *area, const em_civic_t *address)
{
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		if(area->len[field]
				&& !em_span_equal_nocase(em_civic_get(area, field),
						em_civic_get(address, field)))
			return false;
	return area->used > 0;
}

bool em_boundary_holds(
		const em_boundary_t *boundary, const em_lost_query_t *place)
{
	return place->civic.used ? holds_address(&boundary->civic, &place->civic)
							 : holds_point(boundary, place->point);
}

/* A field that was left out would widen the area. */
static bool read_address(const em_xml_node_t *element, em_civic_t *civic)
{
	em_civic_field_t field;
	em_error_t error;

	if(em_civic_read(element, civic, &error) < 0)
		return false;
	for(const em_xml_node_t *at = element->child; at; at = at->next)
		if(!em_civic_field_parse(at->name, &field) || !civic->len[field])
			return false;
	return true;
}

static bool add_ring(const em_xml_node_t *element, em_boundary_t *boundary,
		size_t max_vertices)
{
	size_t used = em_boundary_vertices(boundary);
	em_positions_t ring = {
			.points = boundary->points + used, .max = max_vertices - used};
	em_error_t error;

	if(boundary->ring_count == EM_MAX_BOUNDARY_RINGS
			|| em_gml_read_ring(element, &ring, &error) < 0 || ring.count < 3)
		return false;
	boundary->ring_ends[boundary->ring_count++] = (uint32_t)(used + ring.count);
	return true;
}

/* False if it seems to cross the antimeridian, and so reads inside out. */
static bool set_box(em_boundary_t *boundary)
{
	em_point_t low = boundary->points[0];
	em_point_t high = low;

	for(size_t i = 1; i < em_boundary_vertices(boundary); i++) {
		em_point_t p = boundary->points[i];

		low = (em_point_t){fmin(low.lat, p.lat), fmin(low.lon, p.lon)};
		high = (em_point_t){fmax(high.lat, p.lat), fmax(high.lon, p.lon)};
	}
	boundary->south_west = low;
	boundary->north_east = high;
	return high.lon - low.lon < 180;
}

static const em_xml_node_t *next_within(
		const em_xml_node_t *node, const em_xml_node_t *top)
{
	return node->child ? node->child : em_xml_after(node, top);
}

/* A vertex takes at least "1 2" and a separator. */
static size_t most_vertices(const em_xml_node_t *polygon)
{
	size_t most = 0;

	for(const em_xml_node_t *at = polygon; at; at = next_within(at, polygon))
		most += (at->text.len + 1) / 4;
	return most;
}

/* Any child but a ring might be a hole by another name. */
static bool read_rings(
		const em_xml_node_t *polygon, em_boundary_t *boundary, size_t most)
{
	const em_xml_node_t *at = polygon->child;

	if(!at || !em_xml_is(at, "exterior") || !add_ring(at, boundary, most))
		return false;
	while((at = at->next))
		if(!em_xml_is(at, "interior") || em_xml_sibling(at->child)
				|| !add_ring(at, boundary, most))
			return false;
	return set_box(boundary);
}

static bool read_polygon(const em_xml_node_t *polygon, const em_alloc_t *alloc,
		em_boundary_t *boundary)
{
	size_t most = most_vertices(polygon);
	em_point_t *fitted;

	boundary->points = em_allocate(alloc, most * sizeof(em_point_t));
	if(!boundary->points || !read_rings(polygon, boundary, most))
		return false;
	fitted = em_resize(alloc, boundary->points,
			em_boundary_vertices(boundary) * sizeof(em_point_t));
	if(fitted)
		boundary->points = fitted;
	return fitted != NULL;
}

static bool read_area(const em_xml_node_t *element, const em_alloc_t *alloc,
		em_boundary_t *boundary)
{
	return em_civic_is_element(element)
				   ? read_address(element, &boundary->civic)
				   : read_polygon(element, alloc, boundary);
}

void em_boundary_read(const em_xml_node_t *mapping,
		const em_lost_query_t *asked, const em_alloc_t *alloc,
		em_boundary_t *boundary)
{
	const em_xml_node_t *top = em_xml_child(mapping, "serviceBoundary");

	memset(boundary, 0, sizeof(*boundary));
	for(; top; top = em_xml_sibling(top)) {
		for(const em_xml_node_t *at = top; at; at = next_within(at, top)) {
			if(!em_civic_is_element(at) && !em_xml_is(at, "Polygon"))
				continue;
			if(read_area(at, alloc, boundary)
					&& em_boundary_holds(boundary, asked))
				return;
			em_boundary_free(boundary, alloc);
		}
	}
}

void em_boundary_free(em_boundary_t *boundary, const em_alloc_t *alloc)
{
	em_free(alloc, boundary->points);
	memset(boundary, 0, sizeof(*boundary));
}
