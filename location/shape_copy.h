/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A sender's shape, written anew in the form of RFC 5491 5.2. */
#ifndef EM_LOCATION_SHAPE_COPY_H
#define EM_LOCATION_SHAPE_COPY_H

#include "../base/buf.h"
#include "location.h"
#include "xml.h"

/* For an element around the shape. */
#define EM_SHAPE_NAMESPACES                     \
	" xmlns:gml=\"http://www.opengis.net/gml\"" \
	" xmlns:gs=\"http://www.opengis.net/pidflo/1.0\""

/* shape is what em_gml_read_shape() made of the element. The kind is kept if
 * every measure is there, in the RFC's units, and a ring has at most 100
 * vertices. Otherwise the circle or sphere that holds the shape is written. */
void em_copy_shape(
		em_buf_t *out, const em_xml_node_t *element, const em_shape_t *shape);

#endif
