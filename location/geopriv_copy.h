/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The locations of an untrusted PIDF-LO, written anew as valid tuples. No text
 * is passed on but that of an address, so nothing else can name the sender. */
#ifndef EM_LOCATION_GEOPRIV_COPY_H
#define EM_LOCATION_GEOPRIV_COPY_H

#include "shape_copy.h"

/* For an element around the tuples. */
#define EM_TUPLE_NAMESPACES                  \
	" xmlns=\"urn:ietf:params:xml:ns:pidf\"" \
	" xmlns:gp=\"urn:ietf:params:xml:ns:pidf:geopriv10\"" EM_SHAPE_NAMESPACES

/* One geopriv element. */
typedef struct
{
	const em_xml_node_t *element;
	em_location_t location;
} em_geopriv_t;

/* Finds those that give a location, in order of precedence (RFC 5491 3, rule
 * 8), and returns how many. If anonymous, addresses lose their occupant. */
size_t em_find_geoprivs(const em_xml_node_t *root, bool anonymous,
		em_geopriv_t *found, size_t max);

/* Writes a tuple's status and the elements that follow it. Beside the location,
 * it keeps the confidence, the method, the time and the rules for passing on
 * and keeping. contact is a URI, or empty. */
void em_copy_geopriv(
		em_buf_t *out, const em_geopriv_t *geopriv, em_span_t contact);

/* Writes a tuple's contact element, unless the URI is empty. What RFC 3986 has
 * no place for in a sip or tel URI is escaped. */
void em_write_contact(em_buf_t *out, em_span_t uri);

#endif
