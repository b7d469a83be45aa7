/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "number.h"

/* A dial string may spell '*' and '#' as E and F (RFC 4967 4). */
static char key_of(char c, bool dial_string)
{
	if(dial_string && em_lower(c) == 'e')
		return '*';
	return (char)(dial_string && em_lower(c) == 'f' ? '#' : c);
}

bool em_number_read(em_span_t text, bool dial_string, em_number_t *number)
{
	em_number_t read = {""};
	size_t len = 0;

	*number = read;
	while(text.len) {
		char c = key_of(em_span_take_unescaped(&text), dial_string);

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
	return em_number_read(em_span_trim(text), false, number);
}

bool em_number_is_universal(const em_number_t *number)
{
	return strcmp(number->digits, "112") == 0
		   || strcmp(number->digits, "911") == 0;
}
