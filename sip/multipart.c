/* SPDX-License-Identifier: GPL-2.0-or-later */
/* By hand: Kamailio's get_body_part() neither nests nor sets a part's headers
 * apart, and MIME libraries copy and re-encode what must go on unchanged. */
#include "multipart.h"

/* RFC 2046 allows 70. */
#define MAX_BOUNDARY 256

static bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static em_span_t media_type(em_span_t content_type)
{
	return em_span_unwrap(em_span_cut(&content_type, ';'), '"', '"');
}

bool em_media_type_is(em_span_t content_type, const char *type)
{
	em_span_t found = media_type(content_type);
	em_span_t wanted = em_span_z(type);

	/* White space may surround the slash (RFC 3261 25.1). */
	return em_span_equal_nocase(em_span_trim(em_span_cut(&found, '/')),
				   em_span_cut(&wanted, '/'))
		   && em_span_equal_nocase(em_span_trim(found), wanted);
}

/* Whether only "--" and padding are left on the line. */
static bool ends_delimiter(em_span_t after)
{
	em_span_take(&after, "--");
	while(after.len && is_blank(after.s[0]))
		after = em_span_skip(after, 1);
	return !after.len || after.s[0] == '\r' || after.s[0] == '\n'
		   || after.s[0] == '\0';
}

/* Where the delimiter with these dashes begins, or NULL if they are within a
 * line. It may be indented, or follow an XML document's last '>'. */
static const char *delimiter_start(const char *first, const char *dashes)
{
	while(dashes > first && is_blank(dashes[-1]))
		dashes--;
	if(dashes == first || dashes[-1] == '\n' || dashes[-1] == '>')
		return dashes;
	return NULL;
}

/* The text from the first delimiter on; empty, at its end, if it has none. */
static em_span_t find_delimiter(em_span_t text, em_span_t boundary)
{
	const char *end = em_span_end(text);
	size_t len = boundary.len + 2;

	for(const char *at = text.s; (size_t)(end - at) >= len; at++) {
		const char *start;

		at = memchr(at, '-', (size_t)(end - at) - len + 1);
		if(!at)
			break;
		if(at[1] != '-' || memcmp(at + 2, boundary.s, boundary.len) != 0)
			continue;
		start = delimiter_start(text.s, at);
		if(start && ends_delimiter(em_span_between(at + len, end)))
			return em_span_between(start, end);
	}
	return em_span(end, 0);
}

static bool start_at(em_multipart_t *reader, em_span_t boundary, em_span_t body)
{
	boundary = em_span_trim(boundary);
	if(!boundary.len || boundary.len > MAX_BOUNDARY)
		return false;
	*reader = (em_multipart_t){boundary, find_delimiter(body, boundary)};
	return reader->rest.len > 0;
}

/* Where the boundary is missing or misquoted, the first line shows it. */
static bool start_at_first_line(em_multipart_t *reader, em_span_t body)
{
	em_span_t text = em_span_trim(body);

	return em_span_take(&text, "--")
		   && start_at(reader, em_span_cut(&text, '\n'), body);
}

/* An SBC that adds a part may leave the Content-Type as it was. */
static bool begins_with_part(em_span_t text)
{
	return em_span_take(&text, "--") && em_span_cut(&text, '\n').len
		   && em_span_take(&text, "Content-");
}

bool em_multipart_open(
		em_multipart_t *reader, em_span_t content_type, em_span_t body)
{
	em_span_t type = media_type(content_type);
	em_span_t boundary;

	*reader = (em_multipart_t){EM_NO_SPAN, EM_NO_SPAN};
	if(type.len && !em_span_take(&type, "multipart"))
		return begins_with_part(em_span_trim(body))
			   && start_at_first_line(reader, body);
	if(em_param_find(content_type, "boundary", &boundary)
			&& start_at(reader, boundary, body))
		return true;
	return start_at_first_line(reader, body);
}

static bool is_header_line(em_span_t line)
{
	size_t i = 0;

	while(i < line.len
			&& (em_is_alpha(line.s[i]) || em_is_digit(line.s[i])
					|| line.s[i] == '-' || line.s[i] == '_'))
		i++;
	line = em_span_trim(em_span_skip(line, i));
	return i > 0 && line.len && line.s[0] == ':';
}

/* An indented '<' begins the content, unless a Content-ID awaits its value. */
static bool is_fold(em_span_t line, em_span_t previous)
{
	return previous.len && is_blank(line.s[0])
		   && (em_span_trim(line).s[0] != '<'
				   || previous.s[previous.len - 1] == ':');
}

/* The headers end at an empty line, or at the first that is no header. */
static void split_part(em_span_t content, em_part_t *part)
{
	em_span_t previous = EM_NO_SPAN;
	em_span_t rest = em_span_trim(content);
	const char *start = rest.s;

	/* A stray empty line may precede them. */
	if(!em_span_take(&rest, "Content-") || !is_header_line(rest))
		start = content.s;
	rest = em_span_between(start, em_span_end(content));
	for(;;) {
		em_span_t from_line = rest;
		em_span_t line = em_span_cut(&rest, '\n');
		em_span_t text = em_span_trim(line);

		if(!text.len || !(is_header_line(line) || is_fold(line, previous))) {
			part->headers = em_span_between(start, from_line.s);
			part->body = text.len ? from_line : rest;
			return;
		}
		previous = text;
	}
}

static em_span_t without_line_end(em_span_t text)
{
	if(text.len && text.s[text.len - 1] == '\n') {
		text.len--;
		if(text.len && text.s[text.len - 1] == '\r')
			text.len--;
	}
	return text;
}

static bool is_closing(em_span_t delimiter_line, em_span_t boundary)
{
	em_span_t after =
			em_span_skip(em_span_trim(delimiter_line), boundary.len + 2);

	return em_span_take(&after, "--");
}

/* Reads on past a closing delimiter: some SBCs append their part there. */
bool em_multipart_next(em_multipart_t *reader, em_part_t *part)
{
	while(reader->rest.len) {
		em_span_t content = reader->rest;
		em_span_t delimiter = em_span_cut(&content, '\n');

		reader->rest = find_delimiter(content, reader->boundary);
		content = em_span_between(content.s, reader->rest.s);
		if(is_closing(delimiter, reader->boundary)
				|| !em_span_trim(content).len)
			continue;
		split_part(content, part);
		if(reader->rest.len)
			part->body = without_line_end(part->body);
		part->whole = em_span_between(delimiter.s, reader->rest.s);
		return true;
	}
	return false;
}

bool em_body_is_pidf(em_span_t content_type, em_span_t body)
{
	em_span_t type = media_type(content_type);

	if(em_span_find(type, EM_SPAN("pidf")))
		return true;
	/* An address in additional data (RFC 7852) is not where the caller is. */
	if(em_span_take(&type, "application/EmergencyCallData"))
		return false;
	em_span_take(&body, "\xEF\xBB\xBF");
	body = em_span_trim(body);
	return em_span_take(&body, "<")
		   && (em_span_find(body, EM_SPAN("geopriv"))
				   || em_span_find(body, EM_SPAN("location-info")));
}

bool em_part_is_pidf(const em_part_t *part)
{
	return em_body_is_pidf(
			em_header_value(part->headers, "Content-Type"), part->body);
}
