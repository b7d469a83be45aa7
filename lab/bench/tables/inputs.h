/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The data that the benchmark loads, in one size and in ten times that size. */
#ifndef EM_BENCH_INPUTS_H
#define EM_BENCH_INPUTS_H

#include "../../../test/unit/support/data_dir.h"

#include <jansson.h>

#define MAP_FILE "map.geojson"

/* The features of a GeoJSON file, or for NULL a made-up map with about the
 * areas and vertices of the US counties. NULL if the file cannot be read. */
json_t *read_boundaries(const char *path);
/* One copy is the map itself; more are shrunk and laid side by side. The area
 * with index n leads to sip:n@psap_host. */
void write_map(const em_data_dir_t *dir, const json_t *features, size_t copies,
		const char *psap_host);

em_access_t nth_cell(size_t n);
/* In OpenCelliD's form, each at a random one of the points. */
void write_cells(const em_data_dir_t *dir, size_t count,
		const em_point_t *points, size_t point_count);

#endif
