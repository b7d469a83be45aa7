/* SPDX-License-Identifier: GPL-2.0-or-later */
/* PIDF-LO to test with, and locations in words. */
#ifndef EM_TEST_PLACES_H
#define EM_TEST_PLACES_H

#include "../../../location/whereabouts.h"

#define PRESENCE(content)                                         \
	"<presence xmlns='urn:ietf:params:xml:ns:pidf' "              \
	"xmlns:dm='urn:ietf:params:xml:ns:pidf:data-model' "          \
	"xmlns:gp='urn:ietf:params:xml:ns:pidf:geopriv10' "           \
	"xmlns:ca='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr' " \
	"xmlns:gml='http://www.opengis.net/gml' "                     \
	"xmlns:gs='http://www.opengis.net/pidflo/1.0'>" content "</presence>"
#define GEOPRIV(place) \
	"<gp:geopriv><gp:location-info>" place "</gp:location-info></gp:geopriv>"
#define TUPLE(place) "<tuple><status>" GEOPRIV(place) "</status></tuple>"
#define DEVICE(place) "<dm:device>" GEOPRIV(place) "</dm:device>"
#define PERSON(place) "<dm:person>" GEOPRIV(place) "</dm:person>"
#define PIDF(place) PRESENCE(TUPLE(place))

#define POS(text) "<gml:pos>" text "</gml:pos>"
#define POINT(text)                                                   \
	"<gml:Point srsName='urn:ogc:def:crs:EPSG::4326'>" POS(text) "</" \
																 "gml:Point>"
#define CIVIC(fields) "<ca:civicAddress>" fields "</ca:civicAddress>"
#define CITY(name) CIVIC("<ca:A3>" name "</ca:A3>")

/* "Circle 48.1 11.5 r=30 alt=520", "A3=Ulm;PC=89073", or both with " + " or,
 * if the address outranks the shape, " < " between. Positions have up to four
 * decimals, and radii none. */
void em_describe_location(const em_location_t *location, em_buf_t *words);
/* What em_pidf_parse() gives, and then any cause in brackets. */
void em_describe_pidf(em_span_t document, em_buf_t *words);
/* What em_whereabouts_read() gives for headers, an empty line and a body. */
void em_describe_request(em_span_t request, em_buf_t *words);

#endif
