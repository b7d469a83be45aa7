/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "header.h"

#include "header_lines.h"

static const struct
{
	char letter;
	const char *name;
} compact_forms[] = {{'a', "Accept-Contact"}, {'b', "Referred-By"},
		{'c', "Content-Type"}, {'d', "Request-Disposition"},
		{'e', "Content-Encoding"}, {'f', "From"}, {'i', "Call-ID"},
		{'j', "Reject-Contact"}, {'k', "Supported"}, {'l', "Content-Length"},
		{'m', "Contact"}, {'n', "Identity-Info"}, {'o', "Event"},
		{'r', "Refer-To"}, {'s', "Subject"}, {'t', "To"}, {'u', "Allow-Events"},
		{'v', "Via"}, {'x', "Session-Expires"}, {'y', "Identity"}};

bool em_header_next(em_span_t *rest, em_header_t *header)
{
	while(rest->len) {
		em_span_t line = em_header_line_cut(rest);
		em_span_t value = line;
		em_span_t name = em_span_cut(&value, ':');

		if(name.len == line.len)
			continue;
		*header = (em_header_t){em_span_trim(name), em_span_trim(value), line};
		/* An edit of an empty value must land on this line, not the next. */
		if(header->value.len == 0)
			header->value.s = value.s;
		return true;
	}
	return false;
}

bool em_header_is(const em_header_t *header, const char *name)
{
	if(header->name.len != 1)
		return em_span_is(header->name, name);
	for(size_t i = 0; i < EM_COUNT(compact_forms); i++)
		if(compact_forms[i].letter == em_lower(header->name.s[0]))
			return em_span_is(em_span_z(compact_forms[i].name), name);
	return false;
}

bool em_header_find(em_span_t *rest, const char *name, em_header_t *header)
{
	while(rest->len) {
		em_span_t line = em_header_line_seek(rest, name);

		if(em_header_next(&line, header) && em_header_is(header, name))
			return true;
	}
	return false;
}

em_span_t em_header_value(em_span_t headers, const char *name)
{
	em_header_t header;

	return em_header_find(&headers, name, &header) ? header.value : EM_NO_SPAN;
}

/* Offset of the first `wanted` outside quotes and <>, or text.len. */
static size_t find_unenclosed(em_span_t text, char wanted)
{
	char closer = '\0';

	for(size_t i = 0; i < text.len; i++) {
		char c = text.s[i];

		if(closer == '"' && c == '\\')
			i++;
		else if(closer)
			closer = (char)(c == closer ? '\0' : closer);
		else if(c == wanted)
			return i;
		else if(c == '"' || c == '<')
			closer = c == '"' ? '"' : '>';
	}
	return text.len;
}

bool em_list_next(em_span_t *rest, char separator, em_span_t *item)
{
	while(rest->len) {
		size_t len = find_unenclosed(*rest, separator);

		*item = em_span_trim(em_span(rest->s, len));
		*rest = em_span_skip(*rest, len + 1);
		if(item->len)
			return true;
	}
	return false;
}

em_values_t em_values(em_span_t headers, const char *name)
{
	return (em_values_t){headers, name, EM_NO_SPAN};
}

bool em_values_next(em_values_t *values, em_span_t *value)
{
	em_header_t header;

	while(!em_list_next(&values->list, ',', value)) {
		if(!em_header_find(&values->headers, values->name, &header))
			return false;
		values->list = header.value;
	}
	return true;
}

bool em_param_next(em_span_t *rest, em_param_t *param)
{
	em_span_t value;

	if(!em_list_next(rest, ';', &param->whole))
		return false;
	value = param->whole;
	param->name = em_span_trim(em_span_cut(&value, '='));
	param->value = em_span_unwrap(value, '"', '"');
	return true;
}

bool em_param_find(em_span_t params, const char *name, em_span_t *value)
{
	em_param_t param;

	while(em_param_next(&params, &param)) {
		if(!em_span_is(param.name, name))
			continue;
		if(value)
			*value = param.value;
		return true;
	}
	return false;
}

bool em_address_parse(em_span_t value, em_address_t *address)
{
	size_t open = find_unenclosed(value, '<');
	bool bracketed = open < value.len;

	address->display = em_span_trim(em_span(value.s, bracketed ? open : 0));
	if(bracketed)
		value = em_span_skip(value, open + 1);
	address->uri = em_span_trim(em_span_cut(&value, bracketed ? '>' : ';'));
	address->params = em_span_trim(value);
	return address->uri.len > 0;
}
