/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A place, as a shape or an address. Flat: it can be copied with '='. */
#ifndef EM_LOCATION_LOCATION_H
#define EM_LOCATION_LOCATION_H

#include "../base/span.h"

typedef struct
{
	double lat; /* WGS 84 degrees */
	double lon;
} em_point_t;

/* RFC 5491 5.2 */
typedef enum
{
	EM_SHAPE_NONE,
	EM_SHAPE_POINT,
	EM_SHAPE_POLYGON,
	EM_SHAPE_CIRCLE,
	EM_SHAPE_ELLIPSE,
	EM_SHAPE_ARC_BAND,
	EM_SHAPE_SPHERE,
	EM_SHAPE_ELLIPSOID,
	EM_SHAPE_PRISM
} em_shape_kind_t;

/* RFC 5491 5.2.2 recommends no more than 15. */
#define EM_KEPT_CORNERS 16

typedef struct
{
	double minor_m; /* 0: not known, so the shape counts as its circle */
	double orientation_deg; /* of the longer axis, clockwise from north */
} em_ellipse_t;

typedef struct
{
	em_point_t origin;
	double inner_m;
	double outer_m;
	double start_deg; /* clockwise from north */
	double opening_deg;
} em_arc_band_t;

/* In degrees from the centroid. The ring is open. */
typedef struct
{
	float north[EM_KEPT_CORNERS], east[EM_KEPT_CORNERS];
	uint32_t count;
} em_corners_t;

typedef struct
{
	em_shape_kind_t kind;
	em_point_t centroid;
	double radius_m; /* of a circle about the centroid that holds the shape */
	bool size_is_unreadable; /* it is kept as a Point, but may be any size */
	bool has_altitude;
	double altitude_m;
	union /* by kind; outline.h reads these */
	{
		em_ellipse_t ellipse;
		em_arc_band_t band;
		em_corners_t corners;
	};
} em_shape_t;

static inline bool em_shape_is_vaguer(const em_shape_t *shape, double radius_m)
{
	return shape->size_is_unreadable || shape->radius_m > radius_m;
}

/* RFC 4119 2.2.1, RFC 5139 3.1 */
typedef enum
{
	EM_CIVIC_COUNTRY,
	EM_CIVIC_A1,
	EM_CIVIC_A2,
	EM_CIVIC_A3,
	EM_CIVIC_A4,
	EM_CIVIC_A5,
	EM_CIVIC_A6,
	EM_CIVIC_PRM,
	EM_CIVIC_PRD,
	EM_CIVIC_RD,
	EM_CIVIC_STS,
	EM_CIVIC_POD,
	EM_CIVIC_POM,
	EM_CIVIC_RDSEC,
	EM_CIVIC_RDBR,
	EM_CIVIC_RDSUBBR,
	EM_CIVIC_HNO,
	EM_CIVIC_HNS,
	EM_CIVIC_LMK,
	EM_CIVIC_LOC,
	EM_CIVIC_FLR,
	EM_CIVIC_NAM,
	EM_CIVIC_PC,
	EM_CIVIC_BLD,
	EM_CIVIC_UNIT,
	EM_CIVIC_ROOM,
	EM_CIVIC_SEAT,
	EM_CIVIC_PLC,
	EM_CIVIC_PCN,
	EM_CIVIC_POBOX,
	EM_CIVIC_ADDCODE,
	EM_CIVIC_FIELDS
} em_civic_field_t;

/* All zeros is the empty address. */
typedef struct
{
	uint16_t start[EM_CIVIC_FIELDS];
	uint16_t len[EM_CIVIC_FIELDS];
	uint16_t used;
	char text[1024]; /* UTF-8 */
} em_civic_t;

typedef struct
{
	em_shape_t shape;
	em_civic_t civic;
	/* The address has the higher precedence (RFC 5491 3, rule 8). */
	bool civic_outranks_shape;
} em_location_t;

/* The element's name: "Point", "ArcBand", "country", "A1". */
const char *em_shape_name(em_shape_kind_t kind);
const char *em_civic_name(em_civic_field_t field);
/* In any case. */
bool em_civic_field_parse(em_span_t name, em_civic_field_t *field);

/* Empty if the address has no such field. */
em_span_t em_civic_get(const em_civic_t *civic, em_civic_field_t field);
/* Collapses white space. False if it does not fit. */
bool em_civic_set(em_civic_t *civic, em_civic_field_t field, em_span_t value);
/* The form people type: "country=DE;A1=Bavaria;PC=81675". */
bool em_civic_from_text(em_span_t text, em_civic_t *civic);
/* Whether it says more of the area than a country, a floor or a room do. */
bool em_civic_names_area(const em_civic_t *civic);

/* Fills what *location lacks from one of lower precedence. */
void em_location_supplement(
		em_location_t *location, const em_location_t *lower);

static inline bool em_location_is_known(const em_location_t *location)
{
	return location->shape.kind != EM_SHAPE_NONE || location->civic.used;
}

#endif
