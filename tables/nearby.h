/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The area for a caller who is in none. Only areas that are in force and answer
 * for the service count. These allocate nothing, and their work has a limit
 * that depends on neither the shape nor the tables. */
#ifndef EM_TABLES_NEARBY_H
#define EM_TABLES_NEARBY_H

#include "../location/outline.h"
#include "inspect.h"

/* The area that answers for the largest part of the shape. Parts are estimated
 * from up to 8,192 points, so a sliver may be missed. */
bool em_area_most_overlapped(const em_tables_t *tables,
		const em_outline_t *outline, em_occasion_t occasion, size_t *area);

/* The area whose border is nearest to the shape, within the limit. Of equally
 * near ones, that of the most specific service, then the smallest. */
bool em_area_nearest(const em_tables_t *tables, const em_outline_t *outline,
		em_occasion_t occasion, double limit_m, size_t *area);

#endif
