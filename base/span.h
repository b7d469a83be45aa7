/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Views into text that someone else owns. Never NUL-terminated. */
#ifndef EM_BASE_SPAN_H
#define EM_BASE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct
{
	const char *s;
	size_t len;
} em_span_t;

#define EM_SPAN(literal) ((em_span_t){"" literal, sizeof(literal) - 1})
#define EM_NO_SPAN EM_SPAN("")
/* Arguments for "%.*s". */
#define EM_FMT(span) (int)(span).len, (span).s
#define EM_COUNT(array) (sizeof(array) / sizeof((array)[0]))

static inline em_span_t em_span(const char *s, size_t len)
{
	return s ? (em_span_t){s, len} : EM_NO_SPAN;
}

static inline em_span_t em_span_z(const char *s)
{
	return s ? (em_span_t){s, strlen(s)} : EM_NO_SPAN;
}

static inline em_span_t em_span_between(const char *from, const char *to)
{
	return (em_span_t){from, (size_t)(to - from)};
}

static inline const char *em_span_end(em_span_t text)
{
	return text.s + text.len;
}

static inline em_span_t em_span_skip(em_span_t text, size_t count)
{
	count = count < text.len ? count : text.len;
	return (em_span_t){text.s + count, text.len - count};
}

/* ASCII only: <ctype.h> follows the locale. */
static inline char em_lower(char c)
{
	return (char)(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

static inline bool em_is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline bool em_is_alpha(char c)
{
	return em_lower(c) >= 'a' && em_lower(c) <= 'z';
}

static inline bool em_is_space(char c)
{
	return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

/* 0 to 15, or -1. */
int em_hex_value(char c);

bool em_span_equal(em_span_t a, em_span_t b);
bool em_span_equal_nocase(em_span_t a, em_span_t b);

/* Whether text is the word, in any case. */
static inline bool em_span_is(em_span_t text, const char *word)
{
	size_t len = strlen(word);

	return text.len == len && em_span_equal_nocase(text, em_span(word, len));
}

/* If *text starts with prefix, in any case, steps past it. */
bool em_span_take(em_span_t *text, const char *prefix);
/* Takes one character, decoding %XX. '\0' at the end. */
char em_span_take_unescaped(em_span_t *text);
/* The first occurrence of needle, in any case, or NULL. */
const char *em_span_find(em_span_t text, em_span_t needle);

em_span_t em_span_trim(em_span_t text);
/* Trims, then drops one enclosing pair such as "" or <>, if it is there. */
em_span_t em_span_unwrap(em_span_t text, char open, char close);
/* Returns what precedes the separator, or everything, and leaves in *rest
 * what follows it. */
em_span_t em_span_cut(em_span_t *rest, char separator);
/* Whether a comma-separated list has the word, in any case. */
bool em_list_has(em_span_t list, em_span_t word);

/* Digits only, base 10 or 16. False if empty or beyond 64 bits. */
bool em_span_to_uint(em_span_t text, unsigned base, uint64_t *value);
/* A finite decimal number, exponent allowed, whatever the locale. */
bool em_span_to_double(em_span_t text, double *value);
/* Copies and terminates. False, leaving out empty, if it does not fit. */
bool em_span_copy(em_span_t text, char *out, size_t size);

#endif
