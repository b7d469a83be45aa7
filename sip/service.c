/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "service.h"

#include "header.h"
#include "uri.h"

/* Takes one character, decoding %XX. '\0' at the end. */
static char take_char(em_span_t *text)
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

/* As em_span_take(), through escapes. word is in lower case. */
static bool take_word(em_span_t *text, const char *word)
{
	em_span_t rest = *text;

	for(; *word; word++)
		if(em_lower(take_char(&rest)) != *word)
			return false;
	*text = rest;
	return true;
}

static bool take_sos(em_span_t *text)
{
	/* A gateway that knows no URNs puts its own scheme in front. */
	if(!em_span_take(text, "sip:") && !em_span_take(text, "sips:"))
		em_span_take(text, "tel:");
	if(!take_word(text, "urn:"))
		return false;
	if(!take_word(text, "emergency:"))
		take_word(text, "nena:");
	return take_word(text, "service:sos") || take_word(text, "services:sos");
}

/* What may follow a label: the next label, or the end of the URN. */
static bool ends_label(char c)
{
	return c == '\0' || em_is_space(c) || strchr(".;@?#:,>/", c);
}

/* Appends ".label" if it is well-formed (RFC 5031 3) and fits. */
static bool take_label(em_span_t *text, char *next, em_service_t *service)
{
	size_t start = strlen(service->urn);
	size_t len = start + 1;
	char *urn = service->urn;

	for(*next = take_char(text); !ends_label(*next); *next = take_char(text)) {
		if(len + 1 >= sizeof(service->urn)
				|| !(em_is_alpha(*next) || em_is_digit(*next) || *next == '-'))
			return false;
		urn[len++] = em_lower(*next);
	}
	if(len == start + 1 || urn[start + 1] == '-' || urn[len - 1] == '-')
		return false;
	urn[start] = '.';
	urn[len] = '\0';
	return true;
}

bool em_service_parse(em_span_t uri, em_service_t *service)
{
	char next;

	uri = em_span_unwrap(uri, '<', '>');
	if(!take_sos(&uri))
		return false;
	next = take_char(&uri);
	if(!ends_label(next))
		return false;
	*service = (em_service_t){EM_SOS};
	while(next == '.' && take_label(&uri, &next, service))
		;
	/* A dropped label leaves nothing behind, so that memcmp() works. */
	for(size_t i = strlen(service->urn); i < sizeof(service->urn); i++)
		service->urn[i] = '\0';
	return true;
}

bool em_service_to_parent(em_service_t *service)
{
	char *dot = strrchr(service->urn, '.');

	if(dot)
		memset(dot, 0, strlen(dot));
	return dot != NULL;
}

/* A dial string may spell '*' and '#' as E and F (RFC 4967 4). */
static char key_of(char c, bool dial_string)
{
	if(dial_string && em_lower(c) == 'e')
		return '*';
	return (char)(dial_string && em_lower(c) == 'f' ? '#' : c);
}

static bool read_number(em_span_t text, bool dial_string, em_number_t *number)
{
	em_number_t read = {""};
	size_t len = 0;

	*number = read;
	while(text.len) {
		char c = key_of(take_char(&text), dial_string);

		if(c == ';') /* parameters, escaped along with the number */
			break;
		if(c == '-' || c == '.' || c == '(' || c == ')' || c == ' ')
			continue;
		if(len + 1 == sizeof(read.digits)
				|| !(em_is_digit(c) || c == '*' || c == '#'
						|| (c == '+' && len == 0)))
			return false;
		read.digits[len++] = c;
	}
	if(len == 0 || (len == 1 && read.digits[0] == '+'))
		return false;
	*number = read;
	return true;
}

bool em_number_parse(em_span_t text, em_number_t *number)
{
	return read_number(em_span_trim(text), false, number);
}

bool em_number_from_uri(em_span_t uri, em_number_t *number)
{
	em_span_t user = EM_NO_SPAN;
	em_uri_t parts;

	uri = em_span_unwrap(uri, '<', '>');
	if(em_span_take(&(em_span_t){uri.s, uri.len}, "sip:tel:"))
		em_span_take(&uri, "sip:");
	if(!em_uri_parse(uri, &parts))
		return false;
	if(parts.scheme == EM_URI_TEL) { /* also tel://112 and tel:112@host */
		em_span_take(&parts.user, "//");
		return em_number_parse(em_span_cut(&parts.user, '@'), number);
	}
	/* sip:112 has no host; sip:1.1.2 might have one. */
	if(!parts.user.len && !memchr(parts.host.s, '.', parts.host.len)
			&& !memchr(uri.s, '@', uri.len))
		parts.user = parts.host;
	em_param_find(parts.params, "user", &user);
	return read_number(parts.user, em_span_is(user, "dialstring"), number);
}
