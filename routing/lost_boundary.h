/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The places for which a LoST mapping holds (RFC 5222 5.5). */
#ifndef EM_ROUTING_LOST_BOUNDARY_H
#define EM_ROUTING_LOST_BOUNDARY_H

#include "../location/lost.h"

#define EM_MAX_BOUNDARY_RINGS 64

/* All zeros holds no place. */
typedef struct
{
	em_civic_t civic; /* the fields that an address must have */
	em_point_t *points;
	uint32_t ring_ends[EM_MAX_BOUNDARY_RINGS]; /* the exterior, then holes */
	size_t ring_count;
	em_point_t south_west, north_east;
} em_boundary_t;

/* Reads the one polygon or address, among a mapping's service boundaries, that
 * holds the place asked about. A boundary that is not understood in full, or
 * that leaves out that very place, is not believed: the result is then empty,
 * as it is when memory runs out. */
void em_boundary_read(const em_xml_node_t *mapping,
		const em_lost_query_t *asked, const em_alloc_t *alloc,
		em_boundary_t *boundary);
void em_boundary_free(em_boundary_t *boundary, const em_alloc_t *alloc);

/* A point on the border is not held: it may be the neighbour's. */
bool em_boundary_holds(
		const em_boundary_t *boundary, const em_lost_query_t *place);

static inline size_t em_boundary_vertices(const em_boundary_t *boundary)
{
	size_t rings = boundary->ring_count;

	return rings ? boundary->ring_ends[rings - 1] : 0;
}

#endif
