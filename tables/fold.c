/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "fold.h"

#include <stdlib.h>
#include <unicase.h>
#include <unictype.h>
#include <uninorm.h>
#include <unistr.h>

/* libunistring turns to malloc() when a result outgrows its buffer, or for a
 * run of 64 combining marks. NFKD grows UTF-8 at most elevenfold (UAX 15), and
 * a letter or a mark holds at most three marks. */
#define FOLDED_SIZE (EM_MAX_NAME_BYTES * 12)
#define MAX_MARKS_IN_A_ROW 16

#define DOTLESS_I 0x131
#define DOT_ABOVE 0x307

typedef struct
{
	uint8_t s[FOLDED_SIZE];
	size_t len;
} text_t;

static bool is_ascii(em_span_t name)
{
	for(size_t i = 0; i < name.len; i++)
		if(name.s[i] & 0x80)
			return false;
	return true;
}

static bool is_plausible(const text_t *text)
{
	size_t marks = 0;
	ucs4_t c;

	if(u8_check(text->s, text->len))
		return false;
	for(size_t i = 0; i < text->len && marks <= MAX_MARKS_IN_A_ROW;) {
		i += (size_t)u8_mbtouc(&c, text->s + i, text->len - i);
		marks = uc_is_property_grapheme_extend(c) || uc_combining_class(c)
						? marks + 1
						: 0;
	}
	return marks <= MAX_MARKS_IN_A_ROW;
}

static bool landed_in(const text_t *text, uint8_t *result)
{
	if(result == text->s)
		return true;
	free(result);
	return false;
}

static bool decompose(const text_t *from, text_t *to)
{
	to->len = sizeof(to->s);
	return landed_in(to,
			u8_normalize(UNINORM_NFKD, from->s, from->len, to->s, &to->len));
}

static bool drop_case(const text_t *from, text_t *to)
{
	to->len = sizeof(to->s);
	return landed_in(
			to, u8_casefold(from->s, from->len, NULL, NULL, to->s, &to->len));
}

/* 0 for a character that does not count. */
static ucs4_t plain_form(ucs4_t c, ucs4_t previous)
{
	if(c < 0x80)
		return c <= ' ' || c == 0x7f ? ' ' : (ucs4_t)em_lower((char)c);
	/* Turkish pairs the cases of i differently. */
	if(c == DOTLESS_I)
		return 'i';
	if((c == DOT_ABOVE && previous == 'i')
			|| uc_is_property_default_ignorable_code_point(c))
		return 0;
	if(uc_is_property_dash(c))
		return '-';
	return c == 0x2018 || c == 0x2019 || c == 0x2bc ? '\'' : c;
}

static void add_plain(const text_t *text, em_buf_t *out)
{
	ucs4_t previous = 0;
	bool space_due = false;

	for(size_t i = 0; i < text->len;) {
		uint8_t bytes[4];
		ucs4_t c;

		i += (size_t)u8_mbtouc(&c, text->s + i, text->len - i);
		c = plain_form(c, previous);
		if(c == ' ')
			space_due = previous != 0;
		if(c == ' ' || !c)
			continue;
		if(space_due)
			em_buf_add_char(out, ' ');
		em_buf_add(out, em_span((const char *)bytes,
								(size_t)u8_uctomb(bytes, c, sizeof(bytes))));
		space_due = false;
		previous = c;
	}
}

bool em_fold_name(em_span_t name, em_buf_t *out)
{
	text_t a;
	text_t b;

	if(name.len > EM_MAX_NAME_BYTES)
		return false;
	memcpy(a.s, name.s, name.len);
	a.len = name.len;
	if(is_ascii(name))
		add_plain(&a, out);
	else if(is_plausible(&a) && decompose(&a, &b) && drop_case(&b, &a)
			&& decompose(&a, &b))
		add_plain(&b, out);
	else
		return false;
	return !out->failed;
}
