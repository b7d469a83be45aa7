/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Preloaded, this counts a process's libc allocations for ballast.c. */
#include <stddef.h>

unsigned long libc_allocations;

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl*): glibc and ASan name these. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);

/* ASan's malloc comes before the one below, and calls this. */
void __sanitizer_malloc_hook(void *block, size_t size)
{
	(void)block;
	(void)size;
	libc_allocations++;
}
/* NOLINTEND(*-reserved-identifier,cert-dcl*) */

void *malloc(size_t size)
{
	libc_allocations++;
	return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
	libc_allocations++;
	return __libc_calloc(count, size);
}

void *realloc(void *block, size_t size)
{
	libc_allocations++;
	return __libc_realloc(block, size);
}
