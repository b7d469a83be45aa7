/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The civicAddress element (RFC 5139, and RFC 4119's older one). */
#ifndef EM_LOCATION_CIVIC_H
#define EM_LOCATION_CIVIC_H

#include "location.h"
#include "xml.h"

bool em_civic_is_element(const em_xml_node_t *element);

/* 0, or -1 leaving *civic empty. If a field had to be left out, the result is
 * 0 and error says so; otherwise 0 leaves error alone. */
int em_civic_read(
		const em_xml_node_t *element, em_civic_t *civic, em_error_t *error);

#endif
