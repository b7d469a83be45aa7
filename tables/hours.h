/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Weekly opening times in a time zone. Flat. */
#ifndef EM_TABLES_HOURS_H
#define EM_TABLES_HOURS_H

#include "zone.h"

#include <time.h>

#define EM_MINUTES_A_WEEK 10080

typedef struct
{
	uint8_t is_open[EM_MINUTES_A_WEEK / 8]; /* a bit each, from Monday 00:00 */
	em_zone_t zone;
} em_hours_t;

/* "Mon-Fri 08:00-18:00; Sat 22:00-06:00 Europe/Berlin". Of the zone, it fills
 * in only the name, which may be empty. */
int em_hours_parse(em_span_t text, em_hours_t *hours, em_error_t *error);

bool em_hours_are_open(const em_hours_t *hours, time_t now);

#endif
