/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "rewrite.h"

#include "body_edit.h"
#include "privacy.h"
#include "screen.h"

static void rewrite_line(
		em_rewrite_t how, const em_header_t *header, em_buf_t *out)
{
	if(how == EM_REWRITE_SCREENED) {
		if(!em_screen_from_ue(header, out))
			em_buf_add(out, header->line);
		return;
	}
	em_buf_add(out, em_span_between(header->line.s, header->value.s));
	if(how == EM_REWRITE_ANONYMOUS_PARTY)
		em_party_write_anonymous(header->value, out);
	else
		em_contact_write_anonymous(header->value, out);
	em_buf_add_z(out, "\r\n");
}

static void rewrite_body(
		em_rewrite_t how, const em_message_t *content, em_buf_t *out)
{
	em_body_t rest = em_body_new(out->alloc);
	bool has_changed = how == EM_REWRITE_PLAIN
							   ? em_body_make_plain(content, &rest)
							   : em_body_drop_location(content, &rest);

	em_buf_add(out, has_changed ? em_buf_span(&rest.body) : content->body);
	out->failed |= rest.body.failed;
	em_body_free(&rest);
}

void em_rewrite(
		em_rewrite_t how, em_span_t headers, em_span_t text, em_buf_t *out)
{
	if(how == EM_REWRITE_WITHOUT_LOCATION || how == EM_REWRITE_PLAIN)
		rewrite_body(how, &(em_message_t){headers, text}, out);
	else
		for(em_header_t header; em_header_next(&text, &header);)
			rewrite_line(how, &header, out);
}
