/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Looks up and describes the service areas. */
#include "index.h"
#include "orientation.h"

#define FINEST_BITS (EM_INDEX_DEPTH * EM_INDEX_SIDE_BITS)

typedef struct
{
	const em_tables_t *tables;
	em_span_t urn;
	int64_t now;
	uint32_t area;  /* the best so far, or EM_NONE */
	size_t matched; /* the length of its service */
} search_t;

static uint32_t finest_tile(double degrees)
{
	double tiles = degrees * ((1U << FINEST_BITS) / EM_INDEX_DEGREES);
	int32_t whole = (int32_t)tiles;

	return (uint32_t)(whole - (whole > tiles) + (1 << (FINEST_BITS - 1)));
}

static uint32_t tile_at(const em_tables_t *tables, em_point_t point)
{
	const em_node_t *nodes = tables->index_nodes.items;
	uint32_t x = finest_tile(point.lon);
	uint32_t y = finest_tile(point.lat);
	uint32_t tile = tables->index_root;

	for(unsigned shift = FINEST_BITS; tile % EM_TILE_KINDS == EM_TILE_NODE;) {
		shift -= EM_INDEX_SIDE_BITS;
		tile = nodes[tile / EM_TILE_KINDS].tiles[(y >> shift) % EM_INDEX_SIDE]
												[(x >> shift) % EM_INDEX_SIDE];
	}
	return tile;
}

/* For an edge that does not reach north of the point. */
static bool touches(em_point_t a, em_point_t b, em_point_t p)
{
	if(a.lat == p.lat && b.lat == p.lat)
		return (a.lon <= p.lon && p.lon <= b.lon)
			   || (b.lon <= p.lon && p.lon <= a.lon);
	return (a.lat == p.lat && a.lon == p.lon)
		   || (b.lat == p.lat && b.lon == p.lon);
}

static bool covers(
		const em_piece_t *piece, const em_point_t *vertices, em_point_t p)
{
	bool inside = piece->odd;

	for(size_t i = 0; i < piece->edges; i++) {
		em_point_t a = vertices[piece->vertices[i]];
		em_point_t b = vertices[piece->vertices[i] + 1];

		if((a.lat > p.lat) != (b.lat > p.lat)) {
			int side = em_orientation(a, b, p);

			if(!side)
				return true;
			inside ^= (side > 0) == (b.lat > p.lat);
		} else if(touches(a, b, p)) {
			return true;
		}
	}
	for(size_t i = 0; i < piece->steps; i++)
		inside ^= vertices[piece->vertices[piece->edges + i]].lat > p.lat;
	return inside;
}

/* The length of the area's service, if that is the wanted one or a parent of
 * it and the area is in force; else 0. */
static size_t specificity(const search_t *search, uint32_t index)
{
	const em_area_record_t *area = em_stored_area(search->tables, index);
	const char *offered = em_stored_service(search->tables, area->service)->urn;
	const char *wanted = search->urn.s;
	size_t len = strlen(EM_SOS);

	if(search->now < area->effective || search->now >= area->expire)
		return 0;
	while(offered[len] && offered[len] == wanted[len])
		len++;
	return !offered[len] && (!wanted[len] || wanted[len] == '.') ? len : 0;
}

static void offer(search_t *search, uint32_t area)
{
	size_t matched = specificity(search, area);

	if(matched > search->matched) {
		search->area = area;
		search->matched = matched;
	}
}

static void search_at(search_t *search, em_point_t point)
{
	const em_tables_t *tables = search->tables;
	uint32_t tile = tile_at(tables, point);
	const uint32_t *leaf;

	if(tile % EM_TILE_KINDS == EM_TILE_WHOLE)
		offer(search, tile / EM_TILE_KINDS);
	if(tile % EM_TILE_KINDS != EM_TILE_LEAF)
		return;
	leaf = EM_ITEMS(tables->index_leaves, uint32_t) + tile / EM_TILE_KINDS;
	for(size_t at = 1; at <= leaf[0] && search->matched < search->urn.len;) {
		const em_piece_t *piece = (const em_piece_t *)&leaf[at];

		if(covers(piece, tables->vertices.items, point))
			offer(search, piece->area);
		at += em_piece_words(piece);
	}
}

static const em_area_details_t *details_of(
		const em_tables_t *tables, size_t area)
{
	return &EM_ITEMS(tables->area_details, const em_area_details_t)[area];
}

/* 180 and -180 are one meridian, and an area may end at either. */
static void search_antimeridian(search_t *search, double lat)
{
	search_t other = *search;
	double size;
	double other_size;

	search_at(search, (em_point_t){lat, 180});
	search_at(&other, (em_point_t){lat, -180});
	if(other.matched > search->matched)
		*search = other;
	if(!other.matched || other.matched < search->matched)
		return;
	size = details_of(search->tables, search->area)->size_km2;
	other_size = details_of(search->tables, other.area)->size_km2;
	if(other_size < size || (other_size == size && other.area < search->area))
		*search = other;
}

bool em_area_at(const em_tables_t *tables, em_point_t point,
		const em_service_t *service, time_t now, size_t *area)
{
	search_t search = {tables, em_span_z(service->urn), now, EM_NONE, 0};

	if(fabs(point.lon) > 180)
		point.lon = remainder(point.lon, 360);
	if(!(fabs(point.lat) <= 90 && fabs(point.lon) <= 180)) /* NaN too */
		return false;
	if(fabs(point.lon) == 180)
		search_antimeridian(&search, point.lat);
	else
		search_at(&search, point);
	*area = search.area;
	return search.area != EM_NONE;
}

const em_psap_t *em_psap_at(const em_tables_t *tables, em_point_t point,
		const em_service_t *service, time_t now)
{
	size_t area;

	if(!em_area_at(tables, point, service, now, &area))
		return NULL;
	return em_tables_psap(tables, em_stored_area(tables, area)->psap);
}

em_area_t em_tables_area(const em_tables_t *tables, size_t index)
{
	const em_area_record_t *area = em_stored_area(tables, index);
	const em_area_details_t *details = details_of(tables, index);

	return (em_area_t){.file = em_stored_file(tables, area->file),
			.feature = area->feature,
			.name = em_stored_text(tables, details->name),
			.service = em_stored_service(tables, area->service),
			.psap = em_tables_psap(tables, area->psap),
			.effective = area->effective,
			.expire = area->expire,
			.size_km2 = details->size_km2,
			.polygons = details->polygons};
}

static const em_polygon_record_t *polygon_of(
		const em_tables_t *tables, size_t area, size_t polygon)
{
	return EM_ITEMS(tables->polygons, const em_polygon_record_t)
		   + details_of(tables, area)->first_polygon + polygon;
}

size_t em_area_ring_count(
		const em_tables_t *tables, size_t area, size_t polygon)
{
	return polygon_of(tables, area, polygon)->rings;
}

em_ring_t em_area_ring(
		const em_tables_t *tables, size_t area, size_t polygon, size_t ring)
{
	const em_ring_record_t *record =
			EM_ITEMS(tables->rings, const em_ring_record_t)
			+ polygon_of(tables, area, polygon)->first_ring + ring;

	return (em_ring_t){
			EM_ITEMS(tables->vertices, const em_point_t) + record->first_vertex,
			record->vertices};
}
