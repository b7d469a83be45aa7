/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A time zone's rules, asked of libc once so that no call reads a file. */
#ifndef EM_TABLES_ZONE_H
#define EM_TABLES_ZONE_H

#include "../base/error.h"
#include "../base/span.h"

/* A zone's offsets from UTC between 2020 and 2100. */
typedef struct
{
	char name[64];
	size_t count;
	struct
	{
		int32_t since_minute; /* from 1970 */
		int32_t offset_s;
	} shifts[400];
} em_zone_t;

/* Reads the system's rules for the zone of that name. It sets TZ meanwhile, so
 * no other thread may run. */
int em_zone_load(em_zone_t *zone, em_error_t *error);

#endif
