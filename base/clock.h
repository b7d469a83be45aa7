/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A clock that never steps, for measuring how long something takes. */
#ifndef EM_BASE_CLOCK_H
#define EM_BASE_CLOCK_H

#include <stdint.h>
#include <time.h>

static inline int64_t em_clock_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

#endif
