/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The spatial index; private to tables/. Written here because GEOS's trees
 * are pointers into one process's heap, and are completed on first use.
 *
 * A square of 512 degrees is cut into 4 x 4 tiles, again and again, until a
 * tile holds few vertices. The corners are powers of two, so a point finds its
 * tile without rounding. A leaf lists the polygons that reach into its tile,
 * smallest area first, each as a piece that is enough to count the edges which
 * a ray from the point towards the east crosses:
 *
 * - the edges that touch the tile, to be tested one by one;
 * - the edges wholly east of it. The ray crosses one if just one of its ends
 *   is north of the point, so along a chain of them only the two outer ends
 *   count. These are the piece's steps, and those that are north of the whole
 *   tile are summed up in one bit.
 *
 * A lookup therefore costs the same however large a polygon is. */
#ifndef EM_TABLES_INDEX_H
#define EM_TABLES_INDEX_H

#include "store.h"

#define EM_INDEX_DEGREES 512.0
#define EM_INDEX_SIDE_BITS 2
#define EM_INDEX_SIDE (1U << EM_INDEX_SIDE_BITS)
#define EM_INDEX_DEPTH 12 /* the smallest tile is about 3 m high */

/* A tile is a number times EM_TILE_KINDS, plus its kind. */
enum
{
	EM_TILE_EMPTY,
	EM_TILE_NODE,  /* the index of a node */
	EM_TILE_LEAF,  /* the offset of a count of words, then pieces */
	EM_TILE_WHOLE, /* the index of the one area, which covers it */
	EM_TILE_KINDS
};

typedef struct
{
	uint32_t tiles[EM_INDEX_SIDE][EM_INDEX_SIDE]; /* south first, west first */
} em_node_t;

typedef struct
{
	uint32_t area : 31;
	uint32_t odd : 1;
	uint32_t edges, steps;
	uint32_t vertices[]; /* the start of each edge, then the steps */
} em_piece_t;

static inline size_t em_piece_words(const em_piece_t *piece)
{
	return sizeof(*piece) / sizeof(uint32_t) + piece->edges + piece->steps;
}

/* False when memory runs out. */
bool em_index_build(em_tables_t *draft, const em_alloc_t *scratch);

#endif
