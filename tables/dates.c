/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Effective and Expire. By hand: strptime() would need a format for each mix of
 * separators, fractions and offsets that the GIS tools write. */
#include "values.h"

/* With full stops the day comes first; with slashes it may be the month. */
static bool take_dotted_date(em_span_t *text, struct tm *date)
{
	em_span_t rest = *text;

	if(!em_take_digits(&rest, 1, 2, &date->tm_mday) || !em_span_take(&rest, ".")
			|| !em_take_digits(&rest, 1, 2, &date->tm_mon)
			|| !em_span_take(&rest, ".")
			|| !em_take_digits(&rest, 4, 4, &date->tm_year))
		return false;
	*text = rest;
	return true;
}

/* GDAL writes slashes. */
static bool take_date(em_span_t *text, struct tm *date)
{
	if(take_dotted_date(text, date))
		return true;
	if(!em_take_digits(text, 4, 4, &date->tm_year))
		return false;
	if(!em_span_take(text, "-") && !em_span_take(text, "/"))
		return em_take_digits(text, 2, 2, &date->tm_mon)
			   && em_take_digits(text, 2, 2, &date->tm_mday);
	return em_take_digits(text, 1, 2, &date->tm_mon)
		   && (em_span_take(text, "-") || em_span_take(text, "/"))
		   && em_take_digits(text, 1, 2, &date->tm_mday);
}

/* "hh", "hhmm" or "hh:mm", in seconds. */
static bool take_hours(em_span_t *text, int *seconds)
{
	int hours;
	int minutes;

	if(!em_take_digits(text, 1, 2, &hours))
		return false;
	em_span_take(text, ":");
	em_take_digits(text, 0, 2, &minutes);
	*seconds = (hours * 60 + minutes) * 60;
	return hours <= 24 && minutes < 60;
}

static bool take_time_of_day(em_span_t *text, int *seconds)
{
	int extra;

	if(!take_hours(text, seconds))
		return false;
	em_span_take(text, ":");
	em_take_digits(text, 0, 2, &extra);
	*seconds += extra;
	if(extra > 60)
		return false;
	return !em_span_take(text, ".") || em_take_digits(text, 1, 9, &extra);
}

static bool read_offset(em_span_t text, int *seconds)
{
	bool west;

	*seconds = 0;
	text = em_span_trim(text);
	if(!text.len || em_span_is(text, "Z") || em_span_is(text, "UTC"))
		return true;
	west = em_span_take(&text, "-");
	if((!west && !em_span_take(&text, "+")) || !take_hours(&text, seconds))
		return false;
	*seconds = west ? -*seconds : *seconds;
	return !text.len;
}

bool em_value_to_time(em_span_t value, int64_t *seconds)
{
	struct tm date = {0};
	uint64_t milliseconds;
	int month;
	int time_of_day = 0;
	int offset;

	/* As ArcGIS exports dates. Fewer digits could be seconds. */
	if((value.len == 12 || value.len == 13)
			&& em_span_to_uint(value, 10, &milliseconds)) {
		*seconds = (int64_t)(milliseconds / 1000);
		return true;
	}
	if(!take_date(&value, &date)
			|| ((em_span_take(&value, "T") || em_span_take(&value, " "))
					&& !take_time_of_day(&value, &time_of_day))
			|| !read_offset(value, &offset))
		return false;
	date.tm_year -= 1900;
	month = --date.tm_mon;
	*seconds = (int64_t)timegm(&date) + time_of_day - offset;
	return date.tm_mon == month; /* timegm() takes 30 February for March */
}
