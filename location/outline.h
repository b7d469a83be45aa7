/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A shape as a polygon on a flat map of its surroundings.
 *
 * The map is one of plain degrees, scaled to metres at the shape's centroid.
 * The edges of service areas are straight in degrees, and so stay straight. */
#ifndef EM_LOCATION_OUTLINE_H
#define EM_LOCATION_OUTLINE_H

#include "location.h"

#define EM_ARC_STEPS 64

/* Metres east and north of the centroid. */
typedef struct
{
	double x, y;
} em_xy_t;

typedef struct
{
	em_point_t centroid;
	double east_m;    /* in a degree of longitude */
	double low, high; /* the least and the greatest y */
	size_t count;     /* 1 for a Point; the ring is open */
	em_xy_t corners[2 * (EM_ARC_STEPS + 1)];
} em_outline_t;

/* A round shape that would reach a pole is shrunk to end short of it. */
void em_outline_of(const em_shape_t *shape, em_outline_t *outline);

/* The longitude is taken as it is, not the shorter way round. */
em_xy_t em_outline_place(const em_outline_t *outline, em_point_t point);

/* The distance from the line between a and b, which may be one point. 0 if that
 * touches the shape or lies in it. */
double em_outline_gap_m(const em_outline_t *outline, em_xy_t a, em_xy_t b);
/* The distance of that line from the centroid. */
double em_centroid_gap_m(em_xy_t a, em_xy_t b);

/* The nth of an endless series of points that cover the shape ever more
 * densely. Returns how much ground it stands for, in no particular unit; with
 * 0, *point is not set. */
double em_outline_sample(
		const em_outline_t *outline, unsigned n, em_point_t *point);

#endif
