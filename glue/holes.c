/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "holes.h"

#include "../../../core/mem/mem.h"

#include "kamailio.h"

#define SMALLEST 64
#define SIZES 13 /* each half as large again, up to 8 kB */
#define OF_EACH_SIZE 4

void em_holes_make(void)
{
#ifdef PKG_MALLOC
	void *holes[SIZES * OF_EACH_SIZE];
	size_t size = SMALLEST;

	if(!em_span_is(em_span_z(_pkg_root.mname), "q_malloc"))
		return;
	for(size_t i = 0; i < EM_COUNT(holes); i++) {
		holes[i] = em_allocate(&em_pkg_alloc, size);
		/* This one stays, so that the holes do not join. A smaller one might
		 * be put elsewhere. */
		(void)em_allocate(&em_pkg_alloc, size);
		if((i + 1) % OF_EACH_SIZE == 0)
			size += size / 2;
	}
	for(size_t i = 0; i < EM_COUNT(holes); i++)
		em_free(&em_pkg_alloc, holes[i]);
#endif
}
