/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A stretch of time, as an operator types it. */
#ifndef EM_GLUE_PERIOD_H
#define EM_GLUE_PERIOD_H

#include "../base/error.h"
#include "../tables/inspect.h"

/* Seconds since 1970: start <= now < end. end may be EM_FOR_EVER. */
typedef struct
{
	int64_t start, end;
} em_period_t;

typedef struct
{
	char text[sizeof("2000-01-01T00:00:00Z")];
} em_utc_t;

/* "now", a time as in the tables, or a duration such as "1h30m" after base. */
int em_moment_read(em_span_t text, int64_t base, time_t now, int64_t *moment,
		em_error_t *error);
/* From no word (from now on), one (a start, or how long from now) or two (a
 * start and an end). Refuses a period that is empty or over. */
int em_period_read(const em_span_t *words, size_t count, time_t now,
		em_period_t *period, em_error_t *error);
/* Empty if it is beyond the year 9999. */
em_utc_t em_utc(int64_t moment);

static inline bool em_period_holds(em_period_t period, int64_t moment)
{
	return period.start <= moment && moment < period.end;
}

#endif
