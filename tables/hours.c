/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "hours.h"

#include "values.h"

#define DAYS 7
#define EVERY_DAY ((1U << DAYS) - 1)
#define MINUTES_A_DAY 1440
#define EPOCH_WEEKDAY 3 /* 1970 began on a Thursday */

static void skip_any_of(em_span_t *text, const char *characters)
{
	while(text->len && text->s[0] && strchr(characters, text->s[0]))
		*text = em_span_skip(*text, 1);
}

/* A word processor makes it an en dash. */
static bool take_dash(em_span_t *text)
{
	em_span_t rest = *text;

	skip_any_of(&rest, " ");
	if(!em_span_take(&rest, "-") && !em_span_take(&rest, "\xe2\x80\x93"))
		return false;
	skip_any_of(&rest, " ");
	*text = rest;
	return true;
}

/* Two letters of its name or more. */
static bool take_day(em_span_t *text, int *day)
{
	static const char *const names[DAYS] = {"monday", "tuesday", "wednesday",
			"thursday", "friday", "saturday", "sunday"};
	em_span_t word = em_span(text->s, 0);

	while(word.len < text->len && em_is_alpha(text->s[word.len]))
		word.len++;
	for(*day = 0; word.len >= 2 && *day < DAYS; ++*day)
		if(word.len <= strlen(names[*day])
				&& em_span_equal_nocase(word, em_span(names[*day], word.len))) {
			*text = em_span_skip(*text, word.len);
			return true;
		}
	return false;
}

static bool take_days(em_span_t *text, unsigned *days)
{
	em_span_t rest = *text;
	int first;
	int last;

	if(!take_day(&rest, &first))
		return false;
	last = first;
	if(take_dash(&rest) && !take_day(&rest, &last))
		return false;
	for(*days |= 1U << first; first != last; *days |= 1U << first)
		first = (first + 1) % DAYS;
	*text = rest;
	return true;
}

static bool take_time(em_span_t *text, int *minute)
{
	int hours;
	int minutes = 0;

	if(!em_take_digits(text, 1, 2, &hours)
			|| (em_span_take(text, ":")
					&& !em_take_digits(text, 2, 2, &minutes)))
		return false;
	*minute = hours * 60 + minutes;
	return minutes < 60 && *minute <= MINUTES_A_DAY;
}

/* An end that is not after the start is on the next day. */
static bool take_times(em_span_t *text, int *from, int *until)
{
	em_span_t rest = *text;

	*from = *until = 0;
	if(!em_span_take(&rest, "24/7")
			&& !(take_time(&rest, from) && take_dash(&rest)
					&& take_time(&rest, until)))
		return false;
	/* "9-5" may be an office day, or a night shift on a 24-hour clock. */
	if(*until < *from && *from <= 12 * 60
			&& (size_t)(rest.s - text->s) < strlen("09:00-05:00"))
		return false;
	*until += *until <= *from ? MINUTES_A_DAY : 0;
	*text = rest;
	return true;
}

static void open_on(em_hours_t *hours, unsigned days, int from, int until)
{
	for(int day = 0; day < DAYS; day++)
		for(int i = from; days & 1U << day && i < until; i++) {
			int minute = (day * MINUTES_A_DAY + i) % EM_MINUTES_A_WEEK;

			hours->is_open[minute / 8] |= 1U << minute % 8;
		}
}

static bool take_zone(em_span_t *text, em_zone_t *zone)
{
	em_span_t name = em_span(text->s, 0);

	while(name.len < text->len && !strchr(" ,;()", text->s[name.len]))
		name.len++;
	if(zone->name[0]
			|| !(memchr(name.s, '/', name.len) || em_span_is(name, "UTC"))
			|| !em_span_copy(name, zone->name, sizeof(zone->name)))
		return false;
	*text = em_span_skip(*text, name.len);
	return true;
}

int em_hours_parse(em_span_t text, em_hours_t *hours, em_error_t *error)
{
	unsigned named = 0; /* and waiting for their times */
	unsigned days = EVERY_DAY;
	bool has_times = false;
	int from;
	int until;

	memset(hours, 0, sizeof(*hours));
	while(skip_any_of(&text, " ,;()"), text.len) {
		if(take_times(&text, &from, &until)) {
			days = named ? named : days;
			open_on(hours, days, from, until);
			named = 0;
			has_times = true;
		} else if(!take_days(&text, &named)
				  && !take_zone(&text, &hours->zone)) {
			return em_fail(error,
					"\"%.*s\" is no day, time zone, or times like 09:00-17:00",
					EM_QUOTE(text));
		}
	}
	return named || !has_times ? em_fail(error, "the times are missing") : 0;
}

bool em_hours_are_open(const em_hours_t *hours, time_t now)
{
	const em_zone_t *zone = &hours->zone;
	size_t shift = 0;
	int64_t minute;

	while(shift + 1 < zone->count
			&& zone->shifts[shift + 1].since_minute <= now / 60)
		shift++;
	minute = ((int64_t)now + zone->shifts[shift].offset_s) / 60;
	minute = (minute + (int64_t)EPOCH_WEEKDAY * MINUTES_A_DAY)
			 % EM_MINUTES_A_WEEK;
	minute += minute < 0 ? EM_MINUTES_A_WEEK : 0;
	return hours->is_open[minute / 8] & 1U << minute % 8;
}
