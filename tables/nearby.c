/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds the nearest border. It walks the index from the shape outwards, and
 * leaves out every tile that is farther away than the best edge so far. */
#include "nearby.h"

#include "index.h"

#include <math.h>

/* Layers that share a border differ by the rounding of their coordinates. */
#define SAME_GAP_M 0.1
/* In measurements against one side of the shape. When they are used up, the
 * best edge so far is taken. */
#define EFFORT 1000000
#define TILES_IN_A_NODE ((size_t)EM_INDEX_SIDE * EM_INDEX_SIDE)

typedef struct
{
	uint32_t area; /* or EM_NONE */
	double gap_m;
	double centroid_gap_m; /* only if it touches the shape */
} candidate_t;

typedef struct
{
	const em_tables_t *tables;
	const em_outline_t *outline;
	em_occasion_t occasion;
	double limit_m;
	double turn; /* added to the tables' longitudes */
	long effort_left;
	candidate_t best;
} search_t;

typedef struct
{
	uint32_t tile;
	em_point_t centre;
	double side;  /* in degrees */
	double gap_m; /* nothing in it is nearer */
} square_t;

static em_xy_t place(const search_t *search, em_point_t point)
{
	point.lon += search->turn;
	return em_outline_place(search->outline, point);
}

static double measure(search_t *search, em_xy_t a, em_xy_t b)
{
	search->effort_left -= (long)search->outline->count;
	return em_outline_gap_m(search->outline, a, b);
}

static const em_service_t *service_of(const search_t *search, uint32_t area)
{
	return em_stored_service(
			search->tables, em_stored_area(search->tables, area)->service);
}

static bool may_answer(const search_t *search, uint32_t index)
{
	const em_area_record_t *area = em_stored_area(search->tables, index);
	em_occasion_t occasion = search->occasion;

	return area->effective <= occasion.now && occasion.now < area->expire
		   && em_service_covers(service_of(search, index), occasion.service);
}

static bool wins_a_tie(const search_t *search, candidate_t a, candidate_t b)
{
	em_area_t first = em_tables_area(search->tables, a.area);
	em_area_t second = em_tables_area(search->tables, b.area);

	if(strcmp(first.service->urn, second.service->urn) != 0)
		return em_service_covers(second.service, first.service);
	if(fabs(a.centroid_gap_m - b.centroid_gap_m) > SAME_GAP_M)
		return a.centroid_gap_m < b.centroid_gap_m;
	if(first.size_km2 != second.size_km2)
		return first.size_km2 < second.size_km2;
	return a.area < b.area;
}

static bool is_better(const search_t *search, candidate_t new)
{
	candidate_t best = search->best;

	if(best.area == EM_NONE)
		return true;
	if(new.area == best.area)
		return new.gap_m < best.gap_m
			   || (new.gap_m == 0 && new.centroid_gap_m < best.centroid_gap_m);
	if(fabs(new.gap_m - best.gap_m) > SAME_GAP_M)
		return new.gap_m < best.gap_m;
	return wins_a_tie(search, new, best);
}

static void search_piece(search_t *search, const em_piece_t *piece)
{
	const em_point_t *vertices = search->tables->vertices.items;

	for(size_t i = 0; i < piece->edges && search->effort_left > 0; i++) {
		em_xy_t a = place(search, vertices[piece->vertices[i]]);
		em_xy_t b = place(search, vertices[piece->vertices[i] + 1]);
		candidate_t new = {piece->area, measure(search, a, b), 0};

		if(new.gap_m == 0)
			new.centroid_gap_m = em_centroid_gap_m(a, b);
		if(new.gap_m <= search->limit_m && is_better(search, new))
			search->best = new;
	}
}

static void search_leaf(search_t *search, size_t offset)
{
	const uint32_t *leaf =
			EM_ITEMS(search->tables->index_leaves, uint32_t) + offset;

	for(size_t at = 1; at <= leaf[0] && search->effort_left-- > 0;) {
		const em_piece_t *piece = (const em_piece_t *)&leaf[at];

		if(piece->edges && may_answer(search, piece->area))
			search_piece(search, piece);
		at += em_piece_words(piece);
	}
}

static bool has_edges(uint32_t tile)
{
	return tile % EM_TILE_KINDS == EM_TILE_NODE
		   || tile % EM_TILE_KINDS == EM_TILE_LEAF;
}

/* By the circle that holds the square. */
static double least_gap(search_t *search, const square_t *square)
{
	em_point_t at = square->centre;
	em_xy_t centre = place(search, at);
	em_xy_t corner = place(search,
			(em_point_t){at.lat + square->side / 2, at.lon + square->side / 2});

	return measure(search, centre, centre)
		   - hypot(corner.x - centre.x, corner.y - centre.y);
}

/* The parts that have edges, the nearest first. Returns their count. */
static size_t split(search_t *search, const square_t *whole, square_t *parts)
{
	const em_node_t *node = EM_ITEMS(search->tables->index_nodes, em_node_t)
							+ whole->tile / EM_TILE_KINDS;
	double side = whole->side / EM_INDEX_SIDE;
	double first = (side - whole->side) / 2;
	size_t count = 0;

	for(unsigned i = 0; i < TILES_IN_A_NODE; i++) {
		unsigned y = i / EM_INDEX_SIDE;
		unsigned x = i % EM_INDEX_SIDE;
		square_t part = {node->tiles[y][x],
				{whole->centre.lat + first + y * side,
						whole->centre.lon + first + x * side},
				side, 0};
		size_t at = count;

		if(!has_edges(part.tile))
			continue;
		part.gap_m = least_gap(search, &part);
		for(count++; at && parts[at - 1].gap_m > part.gap_m; at--)
			parts[at] = parts[at - 1];
		parts[at] = part;
	}
	return count;
}

static void search_square(search_t *search, const square_t *square)
{
	square_t parts[TILES_IN_A_NODE];
	size_t count;

	if(search->effort_left <= 0
			|| square->gap_m > search->best.gap_m + SAME_GAP_M)
		return;
	if(square->tile % EM_TILE_KINDS == EM_TILE_LEAF)
		search_leaf(search, square->tile / EM_TILE_KINDS);
	if(square->tile % EM_TILE_KINDS != EM_TILE_NODE)
		return;
	count = split(search, square, parts);
	for(size_t i = 0; i < count; i++)
		search_square(search, &parts[i]);
}

bool em_area_nearest(const em_tables_t *tables, const em_outline_t *outline,
		em_occasion_t occasion, double limit_m, size_t *area)
{
	const square_t world = {tables->index_root, {0, 0}, EM_INDEX_DEGREES, 0};
	search_t search = {tables, outline, occasion, limit_m, 0, EFFORT,
			{EM_NONE, limit_m, 0}};

	search_square(&search, &world);
	search.turn = outline->centroid.lon > 0 ? 360 : -360;
	search_square(&search, &world); /* beyond the antimeridian */
	*area = search.best.area;
	return search.best.area != EM_NONE;
}
