/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "values.h"

#include <inttypes.h>

/* No-break, narrow, zero-width and ideographic spaces, direction marks, and
 * the byte-order mark. */
static const char *const invisibles[] = {"\xc2\xa0", "\xe2\x80\xaf",
		"\xe2\x80\x8b", "\xe3\x80\x80", "\xe2\x80\x8e", "\xe2\x80\x8f",
		"\xef\xbb\xbf"};

static bool is_visible_ascii(char c)
{
	return c > ' ' && (unsigned char)c < 0x80;
}

static bool drop_suffix(em_span_t *text, const char *suffix)
{
	size_t len = strlen(suffix);

	if(text->len < len || memcmp(em_span_end(*text) - len, suffix, len) != 0)
		return false;
	text->len -= len;
	return true;
}

em_span_t em_value_trim(em_span_t value)
{
	size_t before = 0;

	if(value.len && is_visible_ascii(value.s[0])
			&& is_visible_ascii(value.s[value.len - 1]))
		return value;
	while(value.len && value.len != before) {
		before = value.len;
		value = em_span_trim(value);
		for(size_t i = 0; i < EM_COUNT(invisibles); i++)
			if(!em_span_take(&value, invisibles[i]))
				drop_suffix(&value, invisibles[i]);
	}
	return value;
}

/* 0 at the end. */
static char next_name_letter(em_span_t *name)
{
	while(name->len) {
		char c = *name->s;

		*name = em_span_skip(*name, 1);
		if(!strchr(" _-\"#*", c))
			return em_lower(c);
	}
	return 0;
}

bool em_names_match(em_span_t a, em_span_t b)
{
	char letter;

	a = em_value_trim(a);
	do {
		letter = next_name_letter(&a);
		if(letter != next_name_letter(&b))
			return false;
	} while(letter);
	return true;
}

em_span_t em_value_digits(em_span_t value)
{
	/* Not ".000", which may be a thousand. */
	static const char *const fractions[] = {".0", ",0", ".00", ",00"};
	em_span_t whole;
	uint64_t unused;

	em_span_take(&value, "'");
	whole = value;
	for(size_t i = 0; i < EM_COUNT(fractions); i++)
		if(drop_suffix(&whole, fractions[i]))
			return em_span_to_uint(whole, 10, &unused) ? whole : value;
	return value;
}

bool em_value_to_double(em_span_t value, double *number)
{
	char text[64];
	char *comma;
	bool negative = em_span_take(&value, "\xe2\x88\x92"); /* U+2212 */

	drop_suffix(&value, "\xc2\xb0"); /* the degree sign */
	if(!em_span_copy(value, text, sizeof(text)))
		return false;
	comma = strchr(text, ',');
	if(comma)
		*comma = '.';
	if(!em_span_to_double(em_span(text, value.len), number))
		return false;
	*number = negative ? -*number : *number;
	return true;
}

int em_load_integer(em_loader_t *loader, const char *name, em_span_t value,
		uint64_t max, uint64_t *number)
{
	if(!value.len)
		return em_load_fail(loader, "%s is empty", name);
	if((!em_span_to_uint(value, 10, number)
			   && !em_span_to_uint(em_value_digits(value), 10, number))
			|| *number > max)
		return em_load_fail(loader,
				"%s \"%.*s\" is not a number from 0 to %" PRIu64
				" in plain decimal digits",
				name, EM_QUOTE(value), max);
	return 0;
}

static bool take_digits(em_span_t *text, size_t least, size_t most, int *number)
{
	size_t len = 0;

	*number = 0;
	for(; len < most && len < text->len && em_is_digit(text->s[len]); len++)
		*number = *number * 10 + (text->s[len] - '0');
	*text = em_span_skip(*text, len);
	return len >= least;
}

/* GDAL writes slashes. */
static bool take_date(em_span_t *text, struct tm *date)
{
	if(!take_digits(text, 4, 4, &date->tm_year))
		return false;
	if(!em_span_take(text, "-") && !em_span_take(text, "/"))
		return take_digits(text, 2, 2, &date->tm_mon)
			   && take_digits(text, 2, 2, &date->tm_mday);
	return take_digits(text, 1, 2, &date->tm_mon)
		   && (em_span_take(text, "-") || em_span_take(text, "/"))
		   && take_digits(text, 1, 2, &date->tm_mday);
}

/* "hh", "hhmm" or "hh:mm", in seconds. */
static bool take_hours(em_span_t *text, int *seconds)
{
	int hours;
	int minutes;

	if(!take_digits(text, 1, 2, &hours))
		return false;
	em_span_take(text, ":");
	take_digits(text, 0, 2, &minutes);
	*seconds = (hours * 60 + minutes) * 60;
	return hours <= 24 && minutes < 60;
}

static bool take_time_of_day(em_span_t *text, int *seconds)
{
	int extra;

	if(!take_hours(text, seconds))
		return false;
	em_span_take(text, ":");
	take_digits(text, 0, 2, &extra);
	*seconds += extra;
	if(extra > 60)
		return false;
	return !em_span_take(text, ".") || take_digits(text, 1, 9, &extra);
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
