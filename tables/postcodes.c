/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "postcodes.h"

#include "place_names.h"

#define INWARD_LEN 3 /* the second half of a British postcode */
#define LONGEST_POSTCODE 9
#define DIGITS "0123456789"

static bool is(const char *country, const char *code)
{
	return strcmp(country, code) == 0;
}

static bool has_inward_code(const char *text, size_t len)
{
	return len > INWARD_LEN + 1 && em_is_digit(text[len - INWARD_LEN])
		   && em_is_alpha(text[len - 1]);
}

/* Without its space, the sector E1 1 would be the district E11. */
void em_postcode_tidy(char *text, const char *country)
{
	size_t len = strlen(text);
	size_t inward =
			len > 2 && text[len - 2] == ' ' && em_is_digit(text[len - 1]);

	em_drop_punctuation(text, false);
	len = strlen(text);
	if(has_inward_code(text, len))
		inward = INWARD_LEN;
	if(is(country, "gb") && inward && len > inward && len < LONGEST_POSTCODE) {
		memmove(text + len - inward + 1, text + len - inward, inward + 1);
		text[len - inward] = ' ';
	}
}

static bool set_end(char *end, em_span_t text, const char *country)
{
	if(!em_span_copy(em_span_trim(text), end, EM_POSTCODE_SIZE - 1))
		return false;
	em_postcode_tidy(end, country);
	return *end;
}

static bool have_one_pattern(const char *a, const char *b)
{
	for(; *a && *b; a++, b++)
		if(em_is_digit(*a) != em_is_digit(*b))
			return false;
	return !*a && !*b;
}

static bool split_at(const char *text, const char *separator,
		const char *country, em_postcodes_t *range)
{
	for(const char *at = text; (at = strstr(at, separator)); at++)
		if(set_end(range->low, em_span_between(text, at), country)
				&& set_end(
						range->high, em_span_z(at + strlen(separator)), country)
				&& have_one_pattern(range->low, range->high))
			return true;
	return false;
}

/* In Iran and Taiwan one postcode has two halves of the same length. */
static bool split(const char *text, const char *country, em_postcodes_t *range)
{
	return split_at(text, "..", country, range)
		   || split_at(text, " to ", country, range)
		   || split_at(text,
				   is(country, "ir") || is(country, "tw") ? " - " : "-",
				   country, range);
}

static bool is_first_half(const char *tidy, const char *country)
{
	size_t len = strlen(tidy);

	return (is(country, "gb") && !has_inward_code(tidy, len))
		   || (is(country, "ca") && len == 3)
		   || (is(country, "nl") && len == 4);
}

/* Without the "*" of "81*", or the "xxx" of "81xxx". XX can be Dutch. */
static em_span_t without_wildcard(const char *text, const char *country)
{
	em_span_t rest = em_span_z(text);
	size_t digits = strspn(text, DIGITS);

	if(digits && !is(country, "nl")
			&& !text[digits + strspn(text + digits, "x")])
		return em_span(text, digits);
	while(rest.len && rest.s[rest.len - 1] == '*')
		rest.len--;
	return rest;
}

bool em_postcodes_parse(
		const char *text, const char *country, em_postcodes_t *range)
{
	em_span_t prefix = without_wildcard(text, country);

	if(split(text, country, range))
		return strcmp(range->low, range->high) <= 0;
	return set_end(range->low, prefix, country)
		   && set_end(range->high, prefix, country)
		   && !em_postcode_is_doubtful(text, country)
		   && (prefix.len < strlen(text) || is_first_half(range->low, country));
}

bool em_postcode_is_doubtful(const char *text, const char *country)
{
	const char *star = strchr(text, '*');
	const char *dash = strchr(text, '-');
	em_postcodes_t range;

	return strpbrk(text, ",;/?") || strstr(text, "..") || strstr(text, " to ")
		   || (star && star[strspn(star, "*")]) || split(text, country, &range)
		   || (dash && is(country, "gb") && em_is_alpha(dash[1]))
		   || (dash && !is(country, "ir") && strspn(dash + 1, DIGITS) > 4
				   && em_is_digit(text[0]));
}

bool em_postcodes_hold(
		em_span_t ends, const char *postcode, const char *country)
{
	size_t len = ends.len / 2;

	if(strlen(postcode) < len || memcmp(postcode, ends.s, len) < 0
			|| memcmp(postcode, ends.s + len, len) > 0)
		return false;
	/* The district E1 is not the start of E11, nor the area B that of BA. */
	return !is(country, "gb") || !postcode[len] || postcode[len] == ' '
		   || memchr(postcode, ' ', len)
		   || em_is_digit(postcode[len]) != em_is_digit(postcode[len - 1]);
}
