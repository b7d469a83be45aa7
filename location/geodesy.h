/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Centroids and distances, on a sphere: within 0.6% of WGS 84, and far inside
 * any shape's own uncertainty. */
#ifndef EM_LOCATION_GEODESY_H
#define EM_LOCATION_GEODESY_H

#include "location.h"

#define EM_RADIANS_PER_DEGREE 0.017453292519943295
#define EM_EARTH_RADIUS_M 6371008.8
#define EM_DEGREE_M (EM_EARTH_RADIUS_M * EM_RADIANS_PER_DEGREE)

double em_great_circle_m(em_point_t a, em_point_t b);
/* The bearing is clockwise from north. */
em_point_t em_travel(em_point_t from, double bearing_deg, double metres);

/* These set the centroid and the radius, and keep the form. */
/* Needs 0 <= inner <= outer, 0 < outer and 0 < opening <= 360. */
void em_enclose_arc_band(const em_arc_band_t *band, em_shape_t *shape);
/* The ring may be open, flat, or cross itself or the antimeridian. False if it
 * spans half the globe or circles a pole. */
bool em_enclose_ring(const em_point_t *ring, size_t count, em_shape_t *shape);

#endif
