/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "alloc.h"

#include <stdlib.h>

static void *libc_resize(void *context, void *block, size_t size)
{
	(void)context;
	if(size)
		return realloc(block, size);
	free(block);
	return NULL;
}

const em_alloc_t em_libc_alloc = {.resize = libc_resize};
