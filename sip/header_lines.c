/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "header_lines.h"

#define MOST_BYTES 4096
#define MOST_LINES 64
#define ANY_NAME 0 /* as a length: a compact form, or a line that is odd */

typedef struct em_noted_line
{
	uint16_t start;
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

static bool is_continuation(em_span_t text)
{
	return text.len && (text.s[0] == ' ' || text.s[0] == '\t');
}

em_span_t em_header_line_cut(em_span_t *rest)
{
	const char *start = rest->s;

	do
		em_span_cut(rest, '\n');
	while(is_continuation(*rest));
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

/* Empty at a blank line, and at one without its end. */
static em_span_t cut_whole_line(em_span_t *rest)
{
	const char *end = rest->len ? memchr(rest->s, '\n', rest->len) : NULL;
	em_span_t line = em_span(rest->s, end ? (size_t)(end - rest->s) + 1 : 0);

	if(line.len <= 1 || (line.len == 2 && line.s[0] == '\r'))
		return EM_NO_SPAN;
	*rest = em_span_skip(*rest, line.len);
	return line;
}

static void note_line(em_span_t line, size_t start)
{
	if(noted.count > MOST_LINES)
		return;
	if(noted.count && is_continuation(line))
		noted.lines[noted.count - 1].len += (uint16_t)line.len;
	else if(noted.count++ < MOST_LINES)
		noted.lines[noted.count - 1] = (line_t){(uint16_t)start,
				(uint16_t)line.len, name_length(line), em_lower(line.s[0])};
}

em_span_t em_header_block_cut(em_span_t *rest)
{
	em_span_t block = em_span(rest->s, 0);

	noted.len = noted.count = 0;
	for(em_span_t line; (line = cut_whole_line(rest)).len;) {
		if(block.len + line.len <= MOST_BYTES)
			note_line(line, block.len);
		block.len += line.len;
	}
	if(block.len && block.len <= MOST_BYTES && noted.count <= MOST_LINES) {
		memcpy(noted.text, block.s, block.len);
		noted.len = block.len;
	}
	return block;
}

void em_header_lines_note(em_span_t headers)
{
	if(headers.len != noted.len || !is_end_of_noted(headers))
		em_header_block_cut(&headers);
}

/* NULL unless the rest begins with a noted line. */
static const line_t *first_noted(em_span_t rest)
{
	if(is_end_of_noted(rest))
		for(size_t i = 0; i < noted.count; i++)
			if(noted.lines[i].start == noted.len - rest.len)
				return &noted.lines[i];
	return NULL;
}

em_lines_t em_header_lines(em_span_t headers)
{
	return (em_lines_t){headers, first_noted(headers)};
}

em_span_t em_header_lines_next(em_lines_t *lines)
{
	em_span_t line;

	if(!lines->noted || !lines->rest.len)
		return em_header_line_cut(&lines->rest);
	line = em_span(lines->rest.s, lines->noted++->len);
	lines->rest = em_span_skip(lines->rest, line.len);
	return line;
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
