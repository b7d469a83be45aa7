/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "wildcard.h"

#include "../base/buf.h"
#include "uri.h"

#include <regex.h>

#define MAX_TEXT 512

/* The expression may hold '?', ':' or ';', so it is cut out before the URI is
 * parsed. One '!' is left in its place. */
static bool split(em_span_t uri, em_buf_t *frame, em_span_t *expression)
{
	em_span_t rest = uri;
	em_span_t head = em_span_cut(&rest, '!');

	*expression = rest;
	while(expression->len && expression->s[expression->len - 1] != '!')
		expression->len--;
	if(!expression->len || memchr(head.s, '@', head.len))
		return false;
	expression->len--;
	em_buf_add(frame, head);
	em_buf_add(frame, em_span_skip(rest, expression->len));
	return true;
}

bool em_uri_is_wildcard(em_span_t uri)
{
	em_buf_t nowhere = {.failed = true};
	em_span_t expression;

	return split(uri, &nowhere, &expression);
}

static void add_literal(em_buf_t *pattern, em_span_t text, bool is_number)
{
	while(text.len) {
		char c = em_span_take_unescaped(&text);

		if(is_number && strchr("-.()", c))
			continue;
		if(strchr("\\^$.|?*+()[{", c))
			em_buf_add_char(pattern, '\\');
		em_buf_add_char(pattern, c);
	}
}

static bool matches(const char *pattern, const char *text)
{
	regex_t compiled;
	bool found;

	if(regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB) != 0)
		return false;
	found = regexec(&compiled, text, 0, NULL, 0) == 0;
	regfree(&compiled);
	return found;
}

static bool covers_user(
		const em_uri_t *range, em_span_t expression, em_span_t user)
{
	char storage[2][MAX_TEXT];
	em_buf_t pattern = em_buf_fixed(storage[0], MAX_TEXT);
	em_buf_t plain = em_buf_fixed(storage[1], MAX_TEXT);
	em_span_t suffix = range->user;

	em_buf_add_char(&pattern, '^');
	add_literal(&pattern, em_span_cut(&suffix, '!'), em_uri_is_phone(range));
	em_buf_add_char(&pattern, '(');
	em_buf_add_unescaped(&pattern, expression);
	em_buf_add_char(&pattern, ')');
	add_literal(&pattern, suffix, em_uri_is_phone(range));
	em_buf_add_char(&pattern, '$');
	em_buf_add_unescaped(&plain, user);
	return !pattern.failed && !plain.failed && strlen(plain.s) == plain.len
		   && matches(pattern.s, plain.s);
}

bool em_wildcard_covers(em_span_t uri, const em_identity_t *identity)
{
	char storage[MAX_TEXT];
	em_buf_t frame = em_buf_fixed(storage, sizeof(storage));
	em_span_t expression;
	em_uri_t range;
	em_uri_t one;

	if(!split(uri, &frame, &expression) || frame.failed
			|| !em_uri_parse(em_buf_span(&frame), &range)
			|| !em_uri_parse(em_span_z(identity->uri), &one) || !one.user.len
			|| em_uri_is_phone(&range) != em_identity_is_tel(identity))
		return false;
	/* A local number is in a range only together with its context. */
	if(em_identity_is_tel(identity)
					? one.user.s[0] != '+'
					: !em_span_equal_nocase(range.host, one.host))
		return false;
	return covers_user(&range, expression, one.user);
}
