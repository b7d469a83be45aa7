/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The areas that are in force, as ground that GEOS can work on. */
#ifndef EM_TOOL_ATLAS_H
#define EM_TOOL_ATLAS_H

#include "dataset.h"
#include "ground.h"

typedef struct
{
	em_area_t area;
	size_t index;        /* in the tables */
	em_ground_t *ground; /* valid, and between longitudes -180 and 180 */
	const GEOSPreparedGeometry *indexed; /* the same, for many questions */
} em_region_t;

typedef struct
{
	em_region_t *regions;
	size_t count;
	GEOSSTRtree *tree;
} em_atlas_t;

/* Invalid polygons are reported to findings, unless that is NULL. */
em_atlas_t em_atlas_new(const em_dataset_t *data, em_report_t *findings);
void em_atlas_free(em_atlas_t *atlas);

/* The regions whose boxes meet that of the ground, in the tables' order. */
typedef struct
{
	em_array_t found;
	size_t next;
} em_nearby_t;

em_nearby_t em_atlas_near(const em_atlas_t *atlas, const em_ground_t *ground);
/* NULL at the end, which must be reached: it frees the list. */
const em_region_t *em_nearby_next(em_nearby_t *nearby);

bool em_region_serves(const em_region_t *region, const em_service_t *service);
/* Whether a answers where both do: the rule of em_area_at(). */
bool em_region_outranks(const em_region_t *a, const em_region_t *b);

#endif
