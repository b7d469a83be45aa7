/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An allocator that fails its nth call and counts the blocks still held. */
#ifndef EM_TEST_FAILING_ALLOC_H
#define EM_TEST_FAILING_ALLOC_H

#include "../../../base/alloc.h"

#include <stdbool.h>

typedef struct
{
	em_alloc_t alloc; /* hand this to the code under test */
	size_t fail_at;   /* counted from 1; 0 never fails */
	bool stay_failed; /* set it to fail every later call too */
	size_t calls;     /* allocations and resizes, not frees */
	size_t live;
	bool failed; /* false after a run: every call has had its turn */
} em_failing_alloc_t;

/* *failing must not move afterwards. */
void em_failing_alloc_init(em_failing_alloc_t *failing, size_t fail_at);

#endif
