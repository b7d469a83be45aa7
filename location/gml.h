/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The shapes of RFC 5491 5.2. */
#ifndef EM_LOCATION_GML_H
#define EM_LOCATION_GML_H

#include "coordinates.h"
#include "xml.h"

#define EM_MAX_SHAPE_VERTICES 1000

/* EM_SHAPE_NONE if the element is not a shape. */
em_shape_kind_t em_gml_kind(const em_xml_node_t *element);

/* 0, or -1 leaving *shape alone. A shape whose size cannot be read gives 0 and
 * a plainer shape, and error says so; otherwise 0 leaves error alone. */
int em_gml_read_shape(
		const em_xml_node_t *element, em_shape_t *shape, em_error_t *error);

/* Appends the vertices of a Polygon's exterior or interior element. The caller
 * sets ring->points and ring->max, and zeros the rest. */
int em_gml_read_ring(
		const em_xml_node_t *boundary, em_positions_t *ring, em_error_t *error);

#endif
