/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds the index that index.h describes. */
#include "index.h"

#include "orientation.h"

#include <stdlib.h>

#define MAX_LEAF_VERTICES 8
/* Long edges criss-crossing a dense map would be copied into ever more tiles.
 * Past this effort, tiles stay whole: slower to search, but still right. */
#define EFFORT_PER_VERTEX 256
#define EFFORT_FOR_ANY_MAP (1U << 24)
#define MAX_LEAF_WORDS (UINT32_MAX / EM_TILE_KINDS)

typedef struct
{
	double west, south, east, north;
} box_t;

/* Pieces, one after the other, in the builder's stack. */
typedef struct
{
	size_t start, end;
} list_t;

typedef struct
{
	em_tables_t *draft;
	const em_alloc_t *scratch;
	const em_point_t *vertices;
	em_array_t stack; /* of words */
	uint64_t effort_left;
} builder_t;

typedef struct
{
	double size_km2;
	uint32_t area;
} rank_t;

static em_piece_t *piece_at(const builder_t *builder, size_t word)
{
	return (em_piece_t *)(EM_ITEMS(builder->stack, uint32_t) + word);
}

static size_t stack_top(const builder_t *builder)
{
	return EM_LENGTH(builder->stack, uint32_t);
}

typedef enum
{
	TOUCHES,
	EAST,
	NEVER_CROSSED
} side_t;

static side_t side_of(em_point_t a, em_point_t b, const box_t *box)
{
	em_point_t low = a.lat < b.lat ? a : b;
	em_point_t high = a.lat < b.lat ? b : a;
	bool leans_east = low.lon < high.lon;
	/* The corners farthest to the right and to the left of the edge. */
	em_point_t right = {leans_east ? box->south : box->north, box->east};
	em_point_t left = {leans_east ? box->north : box->south, box->west};

	if(high.lat < box->south || low.lat > box->north
			|| (a.lon < box->west && b.lon < box->west))
		return NEVER_CROSSED;
	if((a.lon > box->east && b.lon > box->east)
			|| em_orientation(low, high, right) > 0)
		return EAST;
	return em_orientation(low, high, left) < 0 ? NEVER_CROSSED : TOUCHES;
}

/* steps is where the piece's steps are being collected. */
static void add_step(const em_point_t *vertices, uint32_t vertex,
		const box_t *box, em_piece_t *piece, uint32_t *steps)
{
	double lat = vertices[vertex].lat;

	if(lat > box->north)
		piece->odd ^= 1;
	else if(lat <= box->south)
		return;
	else if(piece->steps && vertices[steps[piece->steps - 1]].lat == lat)
		piece->steps--;
	else
		steps[piece->steps++] = vertex;
}

/* to needs room for three times the words of from. */
static void clip_piece(const em_point_t *vertices, const em_piece_t *from,
		const box_t *box, em_piece_t *to)
{
	uint32_t *steps = to->vertices + from->edges;

	*to = (em_piece_t){.area = from->area, .odd = from->odd};
	for(size_t i = 0; i < from->steps; i++)
		add_step(vertices, from->vertices[from->edges + i], box, to, steps);
	for(size_t i = 0; i < from->edges; i++) {
		uint32_t start = from->vertices[i];
		side_t side = side_of(vertices[start], vertices[start + 1], box);

		if(side == TOUCHES) {
			to->vertices[to->edges++] = start;
		} else if(side == EAST) {
			add_step(vertices, start, box, to, steps);
			add_step(vertices, start + 1, box, to, steps);
		}
	}
	if(!to->edges) { /* all inside or all outside, as on the southern side */
		to->odd ^= to->steps & 1;
		to->steps = 0;
	}
	memmove(to->vertices + to->edges, steps, to->steps * sizeof(*steps));
}

/* Pushes what matters of a list within the box. */
static bool clip(builder_t *builder, list_t from, const box_t *box, list_t *to)
{
	size_t words = from.end - from.start;

	if(!em_array_reserve(
			   &builder->stack, builder->scratch, 3 * words * sizeof(uint32_t)))
		return false;
	builder->effort_left -=
			words < builder->effort_left ? words : builder->effort_left;
	to->start = to->end = stack_top(builder);
	for(size_t at = from.start; at < from.end;
			at += em_piece_words(piece_at(builder, at))) {
		em_piece_t *piece = piece_at(builder, to->end);

		clip_piece(builder->vertices, piece_at(builder, at), box, piece);
		if(piece->edges || piece->odd)
			to->end += em_piece_words(piece);
	}
	builder->stack.bytes = to->end * sizeof(uint32_t);
	return true;
}

static void pop(builder_t *builder, list_t list)
{
	builder->stack.bytes = list.start * sizeof(uint32_t);
}

static bool is_new_in_box(em_point_t point, const box_t *box,
		const em_point_t *seen, size_t count)
{
	if(point.lon < box->west || point.lon > box->east || point.lat < box->south
			|| point.lat > box->north)
		return false;
	while(count--)
		if(seen[count].lon == point.lon && seen[count].lat == point.lat)
			return false;
	return true;
}

/* Counts distinct vertices: no cut separates layers that share a border. */
static bool is_crowded(const builder_t *builder, list_t list, const box_t *box)
{
	em_point_t seen[MAX_LEAF_VERTICES];
	size_t count = 0;

	for(size_t at = list.start; at < list.end;) {
		const em_piece_t *piece = piece_at(builder, at);

		for(size_t i = 0; i < piece->edges; i++) {
			em_point_t point = builder->vertices[piece->vertices[i]];

			if(!is_new_in_box(point, box, seen, count))
				continue;
			if(count == MAX_LEAF_VERTICES)
				return true;
			seen[count++] = point;
		}
		at += em_piece_words(piece);
	}
	return false;
}

static bool make_leaf(builder_t *builder, list_t list, uint32_t *tile)
{
	em_array_t *leaves = &builder->draft->index_leaves;
	const em_piece_t *first = piece_at(builder, list.start);
	uint32_t words = (uint32_t)(list.end - list.start);
	size_t offset = EM_LENGTH(*leaves, uint32_t);

	if(!words) {
		*tile = EM_TILE_EMPTY;
		return true;
	}
	if(!first->edges && words == em_piece_words(first)) {
		*tile = (uint32_t)first->area * EM_TILE_KINDS + EM_TILE_WHOLE;
		return true;
	}
	*tile = (uint32_t)offset * EM_TILE_KINDS + EM_TILE_LEAF;
	return offset < MAX_LEAF_WORDS
		   && em_array_add(leaves, builder->scratch, &words, sizeof(words))
		   && em_array_add(
				   leaves, builder->scratch, first, words * sizeof(words));
}

static bool make_tile(builder_t *builder, list_t around, box_t box,
		unsigned depth, uint32_t *tile);

static bool make_node(builder_t *builder, list_t list, box_t box,
		unsigned depth, uint32_t *tile)
{
	em_array_t *nodes = &builder->draft->index_nodes;
	double side = (box.east - box.west) / EM_INDEX_SIDE;
	em_node_t node;

	for(unsigned y = 0; y < EM_INDEX_SIDE; y++) {
		box_t part = {box.west, box.south + y * side, box.east,
				box.south + (y + 1) * side};
		list_t row;

		if(!clip(builder, list, &part, &row))
			return false;
		for(unsigned x = 0; x < EM_INDEX_SIDE; x++) {
			part.west = box.west + x * side;
			part.east = part.west + side;
			if(!make_tile(builder, row, part, depth + 1, &node.tiles[y][x]))
				return false;
		}
		pop(builder, row);
	}
	*tile = (uint32_t)EM_LENGTH(*nodes, em_node_t) * EM_TILE_KINDS
			+ EM_TILE_NODE;
	return em_array_add(nodes, builder->scratch, &node, sizeof(node));
}

static bool make_tile(builder_t *builder, list_t around, box_t box,
		unsigned depth, uint32_t *tile)
{
	list_t list;
	bool made;

	if(!clip(builder, around, &box, &list))
		return false;
	if(depth < EM_INDEX_DEPTH && builder->effort_left
			&& is_crowded(builder, list, &box))
		made = make_node(builder, list, box, depth, tile);
	else
		made = make_leaf(builder, list, tile);
	pop(builder, list);
	return made;
}

static bool push_rings(
		builder_t *builder, uint32_t area, size_t first, size_t count)
{
	const em_ring_record_t *rings =
			EM_ITEMS(builder->draft->rings, em_ring_record_t) + first;
	size_t start = stack_top(builder);

	if(!em_array_add(&builder->stack, builder->scratch,
			   &(em_piece_t){.area = area}, sizeof(em_piece_t)))
		return false;
	for(size_t r = 0; r < count; r++)
		for(uint32_t i = 0; i + 1 < rings[r].vertices; i++) {
			uint32_t edge = rings[r].first_vertex + i;

			if(!em_array_add(
					   &builder->stack, builder->scratch, &edge, sizeof(edge)))
				return false;
			piece_at(builder, start)->edges++;
		}
	return true;
}

/* A piece for each polygon, so that overlapping ones do not cancel out. */
static bool push_area(builder_t *builder, uint32_t area)
{
	const em_area_details_t *details =
			&EM_ITEMS(builder->draft->area_details, em_area_details_t)[area];
	const em_polygon_record_t *polygon =
			EM_ITEMS(builder->draft->polygons, em_polygon_record_t)
			+ details->first_polygon;

	for(size_t i = 0; i < details->polygons; i++, polygon++)
		if(!push_rings(builder, area, polygon->first_ring, polygon->rings)
				|| (polygon->has_twin
						&& !push_rings(builder, area,
								polygon->first_ring + polygon->rings,
								polygon->rings)))
			return false;
	return true;
}

static int compare_ranks(const void *left, const void *right)
{
	const rank_t *a = left;
	const rank_t *b = right;

	if(a->size_km2 != b->size_km2)
		return a->size_km2 < b->size_km2 ? -1 : 1;
	return (a->area > b->area) - (a->area < b->area);
}

static bool push_areas_smallest_first(builder_t *builder)
{
	const em_area_details_t *details = builder->draft->area_details.items;
	size_t count = builder->draft->counts.areas;
	rank_t *ranks = em_allocate(builder->scratch, count * sizeof(*ranks));
	bool pushed = true;

	if(!ranks)
		return false;
	for(uint32_t i = 0; i < count; i++)
		ranks[i] = (rank_t){details[i].size_km2, i};
	qsort(ranks, count, sizeof(*ranks), compare_ranks);
	for(size_t i = 0; pushed && i < count; i++)
		pushed = push_area(builder, ranks[i].area);
	em_free(builder->scratch, ranks);
	return pushed;
}

bool em_index_build(em_tables_t *draft, const em_alloc_t *scratch)
{
	const double half = EM_INDEX_DEGREES / 2;
	builder_t builder = {.draft = draft,
			.scratch = scratch,
			.vertices = draft->vertices.items,
			.effort_left = (uint64_t)EM_LENGTH(draft->vertices, em_point_t)
								   * EFFORT_PER_VERTEX
						   + EFFORT_FOR_ANY_MAP};
	bool built;

	if(!draft->counts.areas)
		return true;
	built = push_areas_smallest_first(&builder)
			&& make_tile(&builder, (list_t){0, stack_top(&builder)},
					(box_t){-half, -half, half, half}, 0, &draft->index_root);
	em_array_free(&builder.stack, scratch);
	return built;
}
