/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "coordinates.h"

#include <math.h>
#include <unictype.h>
#include <unistr.h>

#define DEGREE_SIGN "\xC2\xB0"
#define MAX_NUMBER 128
#define NO_FIX_DEG 1e-4
/* Read in the wrong dimension, a list mixes its axes and spans far more. */
#define MAX_OPEN_RING_DEG 2

typedef struct
{
	em_span_t rest;
	bool decimal_comma;
} scanner_t;

typedef struct
{
	double value;
	char hemisphere; /* 'n', 's', 'e', 'w' or none */
} ordinate_t;

bool em_point_is_no_fix(em_point_t point)
{
	return fabs(point.lat) < NO_FIX_DEG && fabs(point.lon) < NO_FIX_DEG;
}

bool em_decimal_parse(em_span_t text, double *value)
{
	const char *comma = memchr(text.s, ',', text.len);
	char copy[MAX_NUMBER];

	if(!comma)
		return em_span_to_double(text, value);
	if(!em_span_copy(text, copy, sizeof(copy)))
		return false;
	copy[comma - text.s] = '.';
	return em_span_to_double(em_span(copy, text.len), value);
}

/* "48,1 11,5" and "48,1 11.5" have decimal commas; "48.1,11" and "48, 11" have
 * not. */
static scanner_t scan(em_span_t text)
{
	bool decimal_comma = false;
	bool comma = false;
	bool point = false;

	for(size_t i = 0; i < text.len; i++) {
		if(em_is_space(text.s[i]) || text.s[i] == ';')
			comma = point = false;
		point |= text.s[i] == '.';
		comma |= text.s[i] == ',' && i + 1 < text.len
				 && !em_is_space(text.s[i + 1]);
		if(comma && point)
			return (scanner_t){text, false};
		decimal_comma |= comma;
	}
	return (scanner_t){text, decimal_comma};
}

static bool at_separator(const scanner_t *scanner)
{
	em_span_t rest = scanner->rest;

	if(rest.s[0] != ',')
		return em_is_space(rest.s[0]) || rest.s[0] == ';';
	return !scanner->decimal_comma || rest.len == 1 || !em_is_digit(rest.s[1]);
}

static em_span_t next_word(scanner_t *scanner)
{
	const char *start;

	while(scanner->rest.len && at_separator(scanner))
		scanner->rest = em_span_skip(scanner->rest, 1);
	start = scanner->rest.s;
	while(scanner->rest.len && !at_separator(scanner))
		scanner->rest = em_span_skip(scanner->rest, 1);
	return em_span_between(start, scanner->rest.s);
}

static bool is_hemisphere(char c)
{
	c = em_lower(c);
	return c == 'n' || c == 's' || c == 'e' || c == 'w';
}

static em_span_t take_digits(em_span_t *text)
{
	size_t len = 0;

	while(len < text->len
			&& (em_is_digit(text->s[len]) || text->s[len] == '.'
					|| text->s[len] == ','))
		len++;
	*text = em_span_skip(*text, len);
	return em_span(text->s - len, len);
}

/* 37:46:30 (RFC 4119 2.3), or with the marks for degree, minute and second. */
static bool read_sexagesimal(em_span_t text, double *value)
{
	static const char *const marks[] = {DEGREE_SIGN, "'", "\""};
	double unit = em_span_take(&text, "-") ? -1 : 1;
	double part = 0;

	*value = 0;
	for(size_t i = 0; i < EM_COUNT(marks); i++) {
		/* Only the last part may have a fraction. */
		if(part != floor(part) || !em_decimal_parse(take_digits(&text), &part)
				|| (i > 0 && part >= 60))
			return false;
		*value += part * unit;
		unit /= 60;
		if(!em_span_take(&text, marks[i]) && text.len
				&& (text.len == 1 || !em_span_take(&text, ":")))
			return false;
		if(!text.len)
			return true;
		text = em_span_trim(text);
	}
	return false;
}

/* Minutes and seconds that have their marks belong to the word before. */
static em_span_t with_subdivisions(scanner_t *scanner, em_span_t word)
{
	for(const char *mark = "'\""; *mark; mark++) {
		scanner_t ahead = *scanner;
		em_span_t next = next_word(&ahead);

		if(memchr(next.s, *mark, next.len)
				&& !em_span_find(next, EM_SPAN(DEGREE_SIGN))) {
			word = em_span_between(word.s, em_span_end(next));
			*scanner = ahead;
		}
	}
	return word;
}

/* The letter may lead or trail, with a space or without. */
static char take_hemisphere(scanner_t *scanner, em_span_t *word)
{
	scanner_t ahead = *scanner;
	char first = word->s[0];
	em_span_t next;

	if(is_hemisphere(first)) {
		*word = word->len > 1 ? em_span_skip(*word, 1) : next_word(scanner);
		return em_lower(first);
	}
	if(is_hemisphere(word->s[word->len - 1]))
		return em_lower(word->s[--word->len]);
	next = next_word(&ahead);
	if(next.len != 1 || !is_hemisphere(next.s[0]))
		return '\0';
	*scanner = ahead;
	return em_lower(next.s[0]);
}

/* 1, 0 at the end, or -1. */
static int next_ordinate(scanner_t *scanner, ordinate_t *ordinate)
{
	em_span_t word = next_word(scanner);

	if(!word.len)
		return 0;
	if(memchr(word.s, DEGREE_SIGN[0], word.len))
		word = with_subdivisions(scanner, word);
	ordinate->hemisphere = take_hemisphere(scanner, &word);
	if(!em_decimal_parse(word, &ordinate->value)
			&& !read_sexagesimal(word, &ordinate->value))
		return -1;
	if(ordinate->hemisphere == 's' || ordinate->hemisphere == 'w')
		ordinate->value = -fabs(ordinate->value);
	else if(ordinate->hemisphere && ordinate->value < 0)
		return -1;
	return 1;
}

static bool is_east_west(ordinate_t ordinate)
{
	return ordinate.hemisphere == 'e' || ordinate.hemisphere == 'w';
}

static bool is_north_south(ordinate_t ordinate)
{
	return ordinate.hemisphere == 'n' || ordinate.hemisphere == 's';
}

static int append(em_positions_t *to, const ordinate_t *ordinates,
		size_t dimension, em_error_t *error)
{
	bool lon_first = ordinates[0].hemisphere ? is_east_west(ordinates[0])
											 : to->lon_first;
	ordinate_t lat = ordinates[lon_first];
	ordinate_t lon = ordinates[!lon_first];

	if(is_east_west(lat) || is_north_south(lon)
			|| (dimension == 3 && ordinates[2].hemisphere))
		return em_fail(error, "a position's hemispheres make no sense");
	if(fabs(lat.value) > 90 || fabs(lon.value) > 180)
		return em_fail(error, "a position is out of range");
	if(to->count == to->max)
		return em_fail(error, "more than %zu positions", to->max);
	if(to->count == 0 && dimension == 3) {
		to->has_altitude = true;
		to->altitude_m = ordinates[2].value;
	}
	to->points[to->count++] = (em_point_t){lat.value, lon.value};
	return 0;
}

/* How many ordinates were read, up to max, or -1. */
static int read_ordinates(scanner_t *scanner, ordinate_t *ordinates, size_t max)
{
	for(size_t i = 0; i < max; i++) {
		int found = next_ordinate(scanner, &ordinates[i]);

		if(found <= 0)
			return found < 0 ? -1 : (int)i;
	}
	return (int)max;
}

/* What a program prints for an altitude that it does not have. */
static em_span_t without_null_altitude(em_span_t text)
{
	size_t len = text.len;
	em_span_t last;

	while(len && em_is_alpha(text.s[len - 1]))
		len--;
	last = em_span_skip(text, len);
	if(len && em_is_space(text.s[len - 1])
			&& (em_span_is(last, "NaN") || em_span_is(last, "null")))
		text.len = len;
	return text;
}

/* The ASCII character that stands for c, or 0. */
static char plain_sign(ucs4_t c)
{
	static const struct
	{
		ucs4_t sign;
		char plain;
	} signs[] = {{0xA0, ' '}, {0x2212, '-'}, {0x2032, '\''}, {0x2033, '"'},
			{0x66B, '.'}};
	int digit = uc_decimal_value(c);

	for(size_t i = 0; i < EM_COUNT(signs); i++)
		if(signs[i].sign == c)
			return signs[i].plain;
	return (char)(digit < 0 ? 0 : '0' + digit);
}

/* A position pasted from a web page into a PBX brings its typography along, and
 * one that a handset formats for its user's locale brings that one's digits. */
static em_span_t in_plain_type(em_span_t text, char *out, size_t size)
{
	size_t len = 0;

	if(text.len > size)
		return text;
	for(size_t width; text.len; text = em_span_skip(text, width)) {
		ucs4_t c;

		width = (size_t)u8_mbtouc(&c, (const uint8_t *)text.s, text.len);
		if(c < 0x80) {
			out[len++] = (char)c;
		} else if(plain_sign(c)) {
			out[len++] = plain_sign(c);
		} else if(!uc_is_property_bidi_control(c)) {
			memcpy(out + len, text.s, width);
			len += width;
		}
	}
	return em_span(out, len);
}

static em_span_t without_brackets(em_span_t text)
{
	return em_span_unwrap(em_span_unwrap(text, '(', ')'), '[', ']');
}

int em_positions_add(em_positions_t *to, em_span_t text, em_error_t *error)
{
	char plain[MAX_NUMBER];
	scanner_t scanner = scan(without_null_altitude(
			in_plain_type(without_brackets(text), plain, sizeof(plain))));
	ordinate_t ordinates[4];
	int count = read_ordinates(&scanner, ordinates, EM_COUNT(ordinates));

	if(count != 2 && count != 3)
		return em_fail(error, "a position is not two or three numbers");
	return append(to, ordinates, (size_t)count, error);
}

static int add_list(em_positions_t *to, scanner_t scanner, size_t dimension,
		em_error_t *error)
{
	ordinate_t ordinates[3];
	int count;

	while((count = read_ordinates(&scanner, ordinates, dimension)) != 0) {
		if(count != (int)dimension)
			return em_fail(error, "a list of positions cannot be read");
		if(append(to, ordinates, dimension, error) < 0)
			return -1;
	}
	return 0;
}

static bool is_closed(const em_point_t *ring, size_t count)
{
	return count > 1 && ring[0].lat == ring[count - 1].lat
		   && ring[0].lon == ring[count - 1].lon;
}

static bool is_small(const em_point_t *ring, size_t count)
{
	for(size_t i = 1; i < count; i++)
		if(fabs(ring[i].lat - ring[0].lat) > MAX_OPEN_RING_DEG
				|| fabs(remainder(ring[i].lon - ring[0].lon, 360))
						   > MAX_OPEN_RING_DEG)
			return false;
	return count > 0;
}

/* Senders mislabel the dimension, so a reading must prove itself: by closing
 * the ring or, failing that, by keeping its points together. */
int em_positions_add_ring(
		em_positions_t *to, em_span_t text, size_t dimension, em_error_t *error)
{
	const size_t dimensions[] = {dimension, dimension == 2 ? 3 : 2};
	const em_point_t *ring = to->points + to->count;
	scanner_t scanner = scan(text);
	em_error_t causes[2];

	/* "48,11 49,12" may be two positions or one: only closing tells. */
	for(size_t i = 0; i < (scanner.decimal_comma ? 2 : 4); i++) {
		em_positions_t tried = *to;

		if(add_list(&tried, scanner, dimensions[i % 2], &causes[i % 2]) < 0)
			continue;
		if((i < 2 ? is_closed : is_small)(ring, tried.count - to->count)) {
			*to = tried;
			return 0;
		}
		em_fail(&causes[i % 2], "a list of positions is not a ring");
	}
	return em_fail(error, "%s", causes[0].text);
}
