/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "body_part.h"

#include "../base/digest.h"
#include "multipart.h"

#include <inttypes.h>
#include <stdio.h>

#define TYPE "Content-Type"
#define MIXED "multipart/mixed"

static void write_part(
		em_buf_t *out, em_span_t boundary, const em_message_t *part)
{
	em_buf_printf(
			out, "--%.*s\r\n%.*s\r\n", EM_FMT(boundary), EM_FMT(part->headers));
	em_buf_add(out, part->body);
	em_buf_add_z(out, "\r\n");
}

static void copy_header(em_buf_t *out, em_span_t headers, const char *name)
{
	em_span_t value = em_header_value(headers, name);

	if(value.len)
		em_buf_add_header(out, name, value);
}

static bool append(
		const em_message_t *message, const em_message_t *part, em_body_t *out)
{
	em_span_t type = em_header_value(message->headers, TYPE);
	em_span_t before = EM_NO_SPAN;
	em_multipart_t parts;

	if(!em_media_type_is(type, MIXED)
			|| !em_multipart_open(&parts, type, message->body)
			|| em_span_find(part->body, parts.boundary))
		return false;
	for(em_part_t each; em_multipart_next(&parts, &each);)
		before = em_span_between(message->body.s, em_span_end(each.whole));
	em_buf_add(&out->body, before);
	if(before.len && before.s[before.len - 1] != '\n')
		em_buf_add_z(&out->body, "\r\n");
	write_part(&out->body, parts.boundary, part);
	em_buf_printf(&out->body, "--%.*s--\r\n", EM_FMT(parts.boundary));
	em_buf_add_header(&out->headers, TYPE, type);
	return true;
}

static void enclose(
		const em_message_t *message, const em_message_t *part, em_body_t *out)
{
	uint64_t number = em_digest(0, message->body);
	char boundary[sizeof("part-") + 2 * sizeof(number)];

	do
		(void)snprintf(
				boundary, sizeof(boundary), "part-%016" PRIx64, number++);
	while(em_span_find(message->body, em_span_z(boundary)));
	em_buf_printf(&out->headers, TYPE ": " MIXED ";boundary=%s\r\n", boundary);
	if(message->body.len) {
		em_buf_printf(&out->body, "--%s\r\n", boundary);
		copy_header(&out->body, message->headers, TYPE);
		copy_header(&out->body, message->headers, "Content-Disposition");
		em_buf_add_z(&out->body, "\r\n");
		em_buf_add(&out->body, message->body);
		em_buf_add_z(&out->body, "\r\n");
	}
	write_part(&out->body, em_span_z(boundary), part);
	em_buf_printf(&out->body, "--%s--\r\n", boundary);
}

void em_body_add_part(
		const em_message_t *message, const em_message_t *part, em_body_t *out)
{
	if(!append(message, part, out))
		enclose(message, part, out);
}
