/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The caller's allocator: pkg, shm, libc's, or one that fails on purpose. */
#ifndef EM_BASE_ALLOC_H
#define EM_BASE_ALLOC_H

#include <stddef.h>

typedef struct
{
	/* As realloc(); size 0 frees and returns NULL. */
	void *(*resize)(void *context, void *block, size_t size);
	void *context;
} em_alloc_t;

extern const em_alloc_t em_libc_alloc;

static inline void *em_resize(const em_alloc_t *alloc, void *block, size_t size)
{
	return alloc->resize(alloc->context, block, size ? size : 1);
}

static inline void *em_allocate(const em_alloc_t *alloc, size_t size)
{
	return em_resize(alloc, NULL, size);
}

static inline void em_free(const em_alloc_t *alloc, void *block)
{
	if(block)
		alloc->resize(alloc->context, block, 0);
}

#endif
