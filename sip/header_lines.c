/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "header_lines.h"

#define MOST_BYTES 4096
#define MOST_LINES 64
#define ANY_NAME 0 /* as a length: a compact form, or a line that is odd */

typedef struct
{
	uint16_t left; /* bytes from its start to the block's end */
	uint16_t len;
	uint16_t name_len;
	char initial; /* in lower case */
} line_t;

static struct
{
	size_t len, count;
	line_t lines[MOST_LINES];
	char text[MOST_BYTES];
} noted;

em_span_t em_header_line_cut(em_span_t *rest)
{
	const char *start = rest->s;

	do
		em_span_cut(rest, '\n');
	while(rest->len && (rest->s[0] == ' ' || rest->s[0] == '\t'));
	return em_span_between(start, rest->s);
}

static bool ends_name(em_span_t line, size_t at)
{
	return at < line.len && (line.s[at] == ':' || em_is_space(line.s[at]));
}

static uint16_t name_length(em_span_t line)
{
	uint16_t len = 0;

	while(len < line.len && !ends_name(line, len))
		len++;
	return len > 1 ? len : ANY_NAME;
}

static bool is_end_of_noted(em_span_t rest)
{
	return rest.len && rest.len <= noted.len
		   && memcmp(rest.s, noted.text + noted.len - rest.len, rest.len) == 0;
}

void em_header_lines_note(em_span_t headers)
{
	em_span_t rest = headers;

	if(headers.len == noted.len && is_end_of_noted(headers))
		return;
	noted.len = noted.count = 0;
	if(headers.len > MOST_BYTES)
		return;
	while(rest.len && noted.count < MOST_LINES) {
		uint16_t left = (uint16_t)rest.len;
		em_span_t line = em_header_line_cut(&rest);

		noted.lines[noted.count++] = (line_t){left, (uint16_t)line.len,
				name_length(line), em_lower(line.s[0])};
	}
	if(rest.len || !headers.len)
		return;
	memcpy(noted.text, headers.s, headers.len);
	noted.len = headers.len;
}

/* NULL unless the rest begins with a noted line. */
static const line_t *first_noted(em_span_t rest)
{
	if(is_end_of_noted(rest))
		for(size_t i = 0; i < noted.count; i++)
			if(noted.lines[i].left == rest.len)
				return &noted.lines[i];
	return NULL;
}

static em_span_t seek_noted(
		em_span_t *rest, const line_t *line, size_t name_len, char initial)
{
	em_span_t found = EM_NO_SPAN;

	for(; line < noted.lines + noted.count && !found.len; line++) {
		if(line->name_len == ANY_NAME
				|| (line->name_len == name_len && line->initial == initial))
			found = em_span(rest->s, line->len);
		*rest = em_span_skip(*rest, line->len);
	}
	return found;
}

em_span_t em_header_line_seek(em_span_t *rest, const char *name)
{
	const line_t *first = first_noted(*rest);
	size_t name_len = strlen(name);

	if(first)
		return seek_noted(rest, first, name_len, em_lower(*name));
	while(rest->len) {
		em_span_t line = em_header_line_cut(rest);

		if((ends_name(line, name_len) && em_lower(line.s[0]) == em_lower(*name))
				|| ends_name(line, 1) || em_is_space(line.s[0]))
			return line;
	}
	return EM_NO_SPAN;
}
