/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "zone.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define FIRST_MINUTE 26297280 /* 2020 */
#define LAST_MINUTE 68374080  /* 2100 */
#define STEP_MINUTES (7 * 24 * 60)

/* libc takes a name that it does not know for UTC, without a word. */
static bool exists(const char *name)
{
	const char *directory = getenv("TZDIR");
	char path[PATH_MAX];
	char magic[4] = "";
	FILE *file;

	(void)snprintf(path, sizeof(path), "%s/%s",
			directory ? directory : "/usr/share/zoneinfo", name);
	file = strchr(name, '.') || name[0] == '/' ? NULL : fopen(path, "re");
	if(!file)
		return false;
	if(fread(magic, sizeof(magic), 1, file) != 1)
		magic[0] = '\0';
	(void)fclose(file);
	return memcmp(magic, "TZif", sizeof(magic)) == 0;
}

static int32_t offset_at(int32_t minute)
{
	time_t moment = (time_t)minute * 60;
	struct tm local;

	return localtime_r(&moment, &local) ? (int32_t)local.tm_gmtoff : 0;
}

/* The first minute after `from` that has another offset; `to` has one. */
static int32_t find_change(int32_t from, int32_t to)
{
	int32_t offset = offset_at(from);

	while(to - from > 1) {
		int32_t middle = from + (to - from) / 2;

		*(offset_at(middle) == offset ? &from : &to) = middle;
	}
	return to;
}

static void add_shift(em_zone_t *zone, int32_t minute)
{
	zone->shifts[zone->count].since_minute = minute;
	zone->shifts[zone->count++].offset_s = offset_at(minute);
}

static void find_shifts(em_zone_t *zone)
{
	zone->count = 0;
	add_shift(zone, FIRST_MINUTE);
	for(int32_t minute = FIRST_MINUTE;
			minute < LAST_MINUTE && zone->count < EM_COUNT(zone->shifts);
			minute += STEP_MINUTES)
		if(offset_at(minute + STEP_MINUTES)
				!= zone->shifts[zone->count - 1].offset_s)
			add_shift(zone, find_change(minute, minute + STEP_MINUTES));
}

static void switch_to(const char *name)
{
	if(name)
		setenv("TZ", name, 1);
	else
		unsetenv("TZ");
	tzset();
}

int em_zone_load(em_zone_t *zone, em_error_t *error)
{
	const char *own = getenv("TZ");
	char saved[PATH_MAX];

	if(!zone->name[0])
		return em_fail(error, "a time zone such as Europe/Berlin is missing");
	if(!exists(zone->name))
		return em_fail(error, "tzdata has no time zone \"%s\"", zone->name);
	em_span_copy(em_span_z(own), saved, sizeof(saved));
	switch_to(zone->name);
	find_shifts(zone);
	switch_to(own ? saved : NULL);
	return 0;
}
