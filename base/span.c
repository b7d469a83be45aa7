/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* strtod_l */
#endif
#include "span.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>

int em_hex_value(char c)
{
	if(em_is_digit(c))
		return c - '0';
	c = em_lower(c);
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

bool em_span_equal(em_span_t a, em_span_t b)
{
	return a.len == b.len && (a.len == 0 || memcmp(a.s, b.s, a.len) == 0);
}

static bool same_letter(char a, char b)
{
	return a == b || em_lower(a) == em_lower(b);
}

bool em_span_equal_nocase(em_span_t a, em_span_t b)
{
	if(a.len != b.len)
		return false;
	for(size_t i = 0; i < a.len; i++)
		if(!same_letter(a.s[i], b.s[i]))
			return false;
	return true;
}

bool em_span_take(em_span_t *text, const char *prefix)
{
	size_t i = 0;

	for(; prefix[i]; i++)
		if(i == text->len || !same_letter(text->s[i], prefix[i]))
			return false;
	*text = em_span_skip(*text, i);
	return true;
}

const char *em_span_find(em_span_t text, em_span_t needle)
{
	for(size_t i = 0; i + needle.len <= text.len; i++)
		if(em_span_equal_nocase(em_span(text.s + i, needle.len), needle))
			return text.s + i;
	return NULL;
}

em_span_t em_span_trim(em_span_t text)
{
	const char *start = text.s;
	size_t len = text.len;

	for(; len && em_is_space(*start); len--)
		start++;
	while(len && em_is_space(start[len - 1]))
		len--;
	return (em_span_t){start, len};
}

em_span_t em_span_unwrap(em_span_t text, char open, char close)
{
	text = em_span_trim(text);
	if(text.len >= 2 && text.s[0] == open && text.s[text.len - 1] == close)
		return em_span(text.s + 1, text.len - 2);
	return text;
}

em_span_t em_span_cut(em_span_t *rest, char separator)
{
	const char *found =
			rest->len ? memchr(rest->s, separator, rest->len) : NULL;
	em_span_t head = found ? em_span_between(rest->s, found) : *rest;

	if(rest->len)
		*rest = em_span_skip(*rest, head.len + 1);
	return head;
}

bool em_list_has(em_span_t list, em_span_t word)
{
	while(list.len)
		if(em_span_equal_nocase(em_span_trim(em_span_cut(&list, ',')), word))
			return true;
	return false;
}

bool em_span_to_uint(em_span_t text, unsigned base, uint64_t *value)
{
	uint64_t sum = 0;

	if(text.len == 0)
		return false;
	for(size_t i = 0; i < text.len; i++) {
		int digit = em_hex_value(text.s[i]);

		if(digit < 0 || (unsigned)digit >= base
				|| __builtin_mul_overflow(sum, base, &sum)
				|| __builtin_add_overflow(sum, digit, &sum))
			return false;
	}
	*value = sum;
	return true;
}

/* A coordinate as it is mostly written. Up to 15 digits and their power of ten
 * are exact as doubles, so one division rounds as strtod() would (Clinger, "How
 * to Read Floating Point Numbers Accurately", 1990). */
static bool read_short_decimal(em_span_t text, double *value)
{
	double sign = em_span_take(&text, "-") ? -1 : 1;
	em_span_t whole = em_span_cut(&text, '.');
	uint64_t units;
	uint64_t fraction;
	uint64_t scale = 1;

	if(FLT_EVAL_METHOD != 0 || whole.len + text.len > DBL_DIG
			|| !em_span_to_uint(whole, 10, &units)
			|| !em_span_to_uint(text, 10, &fraction))
		return false;
	for(size_t i = 0; i < text.len; i++)
		scale *= 10;
	*value = sign * (double)(units * scale + fraction) / (double)scale;
	return true;
}

bool em_span_to_double(em_span_t text, double *value)
{
	/* An embedded interpreter may have changed the process's locale. */
	static locale_t c_locale;
	char digits[128];
	char *end;
	double parsed;

	if(read_short_decimal(text, value))
		return true;
	if(text.len == 0 || !em_span_copy(text, digits, sizeof(digits))
			|| strspn(digits, "0123456789+-.eE") != text.len)
		return false;
	if(!c_locale)
		c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
	parsed = c_locale ? strtod_l(digits, &end, c_locale) : strtod(digits, &end);
	if(*end || !isfinite(parsed))
		return false;
	*value = parsed;
	return true;
}

bool em_span_copy(em_span_t text, char *out, size_t size)
{
	bool fits = text.len < size;

	if(fits && text.len)
		memcpy(out, text.s, text.len);
	out[fits ? text.len : 0] = '\0';
	return fits;
}

char em_span_take_unescaped(em_span_t *text)
{
	uint64_t octet;
	size_t width = 1;

	if(!text->len)
		return '\0';
	if(text->s[0] == '%' && text->len >= 3
			&& em_span_to_uint(em_span(text->s + 1, 2), 16, &octet))
		width = 3;
	else
		octet = (unsigned char)text->s[0];
	*text = em_span_skip(*text, width);
	return (char)octet;
}
