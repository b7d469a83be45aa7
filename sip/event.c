/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "event.h"

#include "header.h"

bool em_event_is_dialog(em_span_t value)
{
	return em_span_is(em_span_trim(em_span_cut(&value, ';')), "dialog");
}

void em_event_read_param(em_span_t value, const char *name, em_buf_t *out)
{
	em_span_t text;

	em_span_cut(&value, ';');
	if(!em_param_find(value, name, &text))
		return;
	for(size_t i = 0; i < text.len; i++) {
		if(text.s[i] == '\\' && i + 1 < text.len)
			i++;
		em_buf_add_char(out, text.s[i]);
	}
}

static bool is_token(em_span_t text)
{
	for(size_t i = 0; i < text.len; i++)
		if(!em_is_alpha(text.s[i]) && !em_is_digit(text.s[i])
				&& !strchr("-.!%*_+`'~", text.s[i]))
			return false;
	return true;
}

static void add_param(em_buf_t *out, const char *name, em_span_t text)
{
	const char *quote = is_token(text) ? "" : "\"";

	if(!text.len)
		return;
	em_buf_printf(out, ";%s=%s", name, quote);
	for(size_t i = 0; i < text.len; i++) {
		if(text.s[i] == '"' || text.s[i] == '\\')
			em_buf_add_char(out, '\\');
		em_buf_add_one_line(out, em_span(&text.s[i], 1));
	}
	em_buf_add_z(out, quote);
}

void em_event_write(em_span_t call_id, em_span_t tag, em_buf_t *out)
{
	em_buf_add_z(out, "dialog");
	add_param(out, "call-id", call_id);
	add_param(out, "to-tag", tag);
}
