/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "values.h"

#include <inttypes.h>
#include <math.h>

#define MAX_DIGIT_GROUPS 4
#define MAX_EXACT_INTEGER 1e15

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

em_span_t em_value_unless_null(em_span_t value)
{
	/* In this case only: Null may be a name. */
	if(em_span_equal(value, EM_SPAN("NULL"))
			|| em_span_equal(value, EM_SPAN("\\N"))
			|| em_span_is(value, "<null>"))
		value.len = 0;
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

bool em_name_is_among(em_span_t name, const char *names)
{
	for(em_span_t rest = em_span_z(names); rest.len;)
		if(em_names_match(name, em_span_cut(&rest, ' ')))
			return true;
	return false;
}

const char *em_lookalikes_of(const char *name)
{
	if(strcmp(name, "service") == 0)
		return "services servicetype servicename serviceur svc urn discipline";
	if(strcmp(name, "Effective") == 0)
		return "effectivedate effectivefrom effdate validfrom startdate";
	if(strcmp(name, "Expire") == 0)
		return "expires expired expiry expiration expiredate expirydate "
			   "expirationdate expdate validto validuntil enddate";
	return NULL;
}

bool em_value_is_error_text(em_span_t value)
{
	static const char *const errors[] = {"N/A", "#N/A", "#NV", "#N/D", "#N/B"};

	for(size_t i = 0; i < EM_COUNT(errors); i++)
		if(em_span_is(value, errors[i]))
			return true;
	/* #REF!, #NAME? and their translations */
	return value.len && value.s[0] == '#' && !memchr(value.s, ' ', value.len)
		   && (value.s[value.len - 1] == '!' || value.s[value.len - 1] == '?');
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

bool em_take_digits(em_span_t *text, size_t least, size_t most, int *number)
{
	size_t len = 0;

	*number = 0;
	for(; len < most && len < text->len && em_is_digit(text->s[len]); len++)
		*number = *number * 10 + (text->s[len] - '0');
	*text = em_span_skip(*text, len);
	return len >= least;
}

static bool take_group_separator(em_span_t *text)
{
	static const char *const separators[] = {
			",", ".", " ", "'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99"};

	for(size_t i = 0; i < EM_COUNT(separators); i++)
		if(em_span_take(text, separators[i]))
			return true;
	return false;
}

/* "86,355" can only be grouped, since it must be whole; "86,000" may be 86. */
static bool read_grouped(em_span_t text, uint64_t *number)
{
	int group;
	int groups = 0;

	if(em_span_take(&text, "0") || !em_take_digits(&text, 1, 3, &group))
		return false;
	for(*number = (uint64_t)group; text.len; groups++) {
		if(groups == MAX_DIGIT_GROUPS || !take_group_separator(&text)
				|| !em_take_digits(&text, 3, 3, &group))
			return false;
		*number = *number * 1000 + (uint64_t)group;
	}
	return groups > 1 || group;
}

/* "5.05E+02" still has all its digits; "1.24E+08" was rounded. */
static bool read_scientific(em_span_t text, uint64_t *number)
{
	const char *exponent = em_span_find(text, EM_SPAN("e+"));
	double value;

	if(!exponent || !em_value_to_double(text, &value) || value < 1
			|| value > MAX_EXACT_INTEGER || value != floor(value))
		return false;
	*number = (uint64_t)value;
	return value < pow(10, (double)(exponent - text.s - 1));
}

int em_load_integer(em_loader_t *loader, const char *name, em_span_t value,
		uint64_t max, uint64_t *number)
{
	if(!value.len)
		return em_load_fail(loader, "%s is empty", name);
	if(!(em_span_to_uint(value, 10, number)
			   || em_span_to_uint(em_value_digits(value), 10, number)
			   || read_grouped(value, number) || read_scientific(value, number))
			|| *number > max)
		return em_load_fail(loader,
				"%s \"%.*s\" is not a number from 0 to %" PRIu64
				" in plain decimal digits",
				name, EM_QUOTE(value), max);
	return 0;
}
