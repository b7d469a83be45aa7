/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "json.h"

#include <unistr.h>

static bool is_plain(char c)
{
	return c >= ' ' && c < '\x7f' && c != '"' && c != '\\';
}

/* Returns the bytes used. */
static size_t add_special(em_buf_t *out, em_span_t text)
{
	ucs4_t character;
	int len = u8_mbtoucr(&character, (const uint8_t *)text.s, text.len);

	if(len < 0) {
		em_buf_add_char(out, '?');
		return 1;
	}
	if(character == '"' || character == '\\')
		em_buf_printf(out, "\\%c", (char)character);
	else if(character < 0xa0) /* the C0 and C1 controls */
		em_buf_printf(out, "\\u%04x", character);
	else
		em_buf_add(out, em_span(text.s, (size_t)len));
	return (size_t)len;
}

void em_json_add_string(em_buf_t *out, em_span_t text)
{
	em_buf_add_char(out, '"');
	while(text.len) {
		size_t len = 0;

		while(len < text.len && is_plain(text.s[len]))
			len++;
		if(len)
			em_buf_add(out, em_span(text.s, len));
		else
			len = add_special(out, text);
		text = em_span_skip(text, len);
	}
	em_buf_add_char(out, '"');
}
