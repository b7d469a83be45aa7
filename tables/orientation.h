/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which side of a line a point is on, without rounding: neighbours that share
 * an edge then agree on every point, and no gap opens between them. */
#ifndef EM_TABLES_ORIENTATION_H
#define EM_TABLES_ORIENTATION_H

#include "../location/location.h"

#include <float.h>
#include <math.h>

int em_orientation_exact(em_point_t a, em_point_t b, em_point_t p);

/* 1 if p is left of the line from a to b, -1 if right of it, 0 if on it.
 * Plain arithmetic decides unless the result is within its error bound
 * (Shewchuk, "Adaptive Precision Floating-Point Arithmetic", 1997). */
static inline int em_orientation(em_point_t a, em_point_t b, em_point_t p)
{
	double left = (a.lon - p.lon) * (b.lat - p.lat);
	double right = (a.lat - p.lat) * (b.lon - p.lon);

	if(fabs(left - right) > 2 * DBL_EPSILON * (fabs(left) + fabs(right)))
		return left > right ? 1 : -1;
	return em_orientation_exact(a, b, p);
}

#endif
