/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For a caller whom a source places just outside every area. */
#ifndef EM_ROUTING_NEAR_MISS_H
#define EM_ROUTING_NEAR_MISS_H

#include "sources.h"

/* Takes the area that the source's shape overlaps most, or else the nearest
 * within max_distance. False if there is none, or the source has no position.
 * The source must have been tried, and have given no PSAP. */
bool em_try_near(em_deciding_t *d, em_source_t source);

#endif
