/* SPDX-License-Identifier: GPL-2.0-or-later */
/* PIDF-LO (RFC 4119, 5139, 5491). */
#ifndef EM_LOCATION_PIDF_H
#define EM_LOCATION_PIDF_H

#include "location.h"
#include "xml.h"

/* Reads a presence document, bare or wrapped as in a HELD locationResponse.
 * 0 if it gave a shape or an address; error is then empty, or names something
 * that was left out. Otherwise -1, and *location is empty. */
int em_pidf_parse(
		em_span_t document, em_location_t *location, em_error_t *error);

/* The same for an element of a document that is already open, except that
 * error is left alone when there is nothing to say. */
int em_pidf_read(
		const em_xml_node_t *top, em_location_t *location, em_error_t *error);

#endif
