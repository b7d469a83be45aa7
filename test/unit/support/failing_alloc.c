/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "failing_alloc.h"

#include <stdlib.h>

static void *failing_resize(void *context, void *block, size_t size)
{
	em_failing_alloc_t *failing = context;
	bool is_new = !block;

	if(size == 0) {
		failing->live -= !is_new;
		free(block);
		return NULL;
	}
	if(++failing->calls == failing->fail_at
			|| (failing->failed && failing->stay_failed)) {
		failing->failed = true;
		return NULL;
	}
	block = realloc(block, size);
	failing->live += is_new && block;
	return block;
}

void em_failing_alloc_init(em_failing_alloc_t *failing, size_t fail_at)
{
	*failing = (em_failing_alloc_t){
			.alloc = {failing_resize, failing}, .fail_at = fail_at};
}
