/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The input as a map. Each vertex of an area that loads must be on the map. */
#include "data_file.h"

#include <math.h>
#include <stdlib.h>

static void find_vertices(
		const em_tables_t *tables, const em_area_t *area, em_ring_t ring)
{
	for(size_t i = 0; i < ring.count; i++)
		if(fabs(ring.vertices[i].lon) <= 180
				&& !em_psap_at(tables, ring.vertices[i], area->service,
						area->effective))
			abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const em_tables_t *tables = em_fuzz_load("map.geojson", data, size);

	for(size_t i = 0; tables && i < em_tables_counts(tables).areas; i++) {
		em_area_t area = em_tables_area(tables, i);

		for(size_t p = 0; p < area.polygons && area.effective < area.expire;
				p++)
			for(size_t r = 0; r < em_area_ring_count(tables, i, p); r++)
				find_vertices(tables, &area, em_area_ring(tables, i, p, r));
	}
	return 0;
}
