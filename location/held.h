/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Dereferencing a location URI with HELD (RFC 6753, RFC 5985). */
#ifndef EM_LOCATION_HELD_H
#define EM_LOCATION_HELD_H

#include "../base/error.h"
#include "location.h"

#define EM_HELD_TYPE "application/held+xml"
#define EM_HELD_ACCEPT EM_HELD_TYPE ", application/pidf+xml"

/* Asks for whatever is at hand and good enough to route on. */
#define EM_HELD_REQUEST                                               \
	"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"                    \
	"<locationRequest xmlns=\"urn:ietf:params:xml:ns:geopriv:held\" " \
	"responseTime=\"emergencyRouting\">"                              \
	"<locationType exact=\"false\">geodetic civic</locationType>"     \
	"</locationRequest>\n"

/* Reads a locationResponse or a bare PIDF-LO. 0, or -1 leaving *location
 * empty. */
int em_held_parse(
		em_span_t document, em_location_t *location, em_error_t *error);

#endif
