/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "enclosure.h"

static bool has_control(em_span_t text)
{
	for(size_t i = 0; i < text.len; i++)
		if(((unsigned char)text.s[i] < ' ' && !em_is_space(text.s[i]))
				|| text.s[i] == '\x7f')
			return true;
	return false;
}

bool em_is_self_contained(em_span_t text)
{
	char closer = '\0';

	for(size_t i = 0; i < text.len; i++) {
		if(closer == '"' && text.s[i] == '\\')
			i++;
		else if(closer && text.s[i] == closer)
			closer = '\0';
		else if(!closer && (text.s[i] == '"' || text.s[i] == '<'))
			closer = text.s[i] == '"' ? '"' : '>';
	}
	return !closer && !has_control(text);
}
