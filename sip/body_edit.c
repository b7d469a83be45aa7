/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "body_edit.h"

#include "enclosure.h"
#include "parts.h"

#define TYPE "Content-Type"
#define DISPOSITION "Content-Disposition"

/* Copies a body, up to and past the places that are edited. */
typedef struct
{
	em_buf_t *out;
	const char *copied_to;
	bool changed;
} copier_t;

static void leave_out(copier_t *copier, em_span_t part)
{
	em_buf_add(copier->out, em_span_between(copier->copied_to, part.s));
	copier->copied_to = em_span_end(part);
	copier->changed = true;
}

static bool finish(copier_t *copier, em_span_t body)
{
	if(copier->changed)
		leave_out(copier, em_span(em_span_end(body), 0));
	return copier->changed;
}

em_body_t em_body_new(const em_alloc_t *alloc)
{
	return (em_body_t){em_buf_growing(alloc), em_buf_growing(alloc)};
}

void em_body_free(em_body_t *body)
{
	em_buf_free(&body->headers);
	em_buf_free(&body->body);
}

static bool open_parts(em_multipart_t *parts, const em_part_t *part, int depth)
{
	return depth < EM_MAX_MULTIPART_DEPTH
		   && em_multipart_open(
				   parts, em_header_value(part->headers, TYPE), part->body);
}

/* Written on one line, such a value could be read as another. */
static bool has_controls(em_span_t value)
{
	for(size_t i = 0; i < value.len; i++)
		if(((unsigned char)value.s[i] < ' ' && !em_is_space(value.s[i]))
				|| value.s[i] == '\x7f')
			return true;
	return false;
}

/* A header of the message itself stays byte for byte. */
static void keep_header(em_buf_t *out, em_span_t headers, const char *name)
{
	em_span_t value = em_header_value(headers, name);

	if(!value.len)
		return;
	em_buf_printf(out, "%s: ", name);
	em_buf_add(out, value);
	em_buf_add_z(out, "\r\n");
}

void em_body_copy(const em_message_t *message, em_body_t *out)
{
	keep_header(&out->headers, message->headers, TYPE);
	keep_header(&out->headers, message->headers, DISPOSITION);
	em_buf_add(&out->body, message->body);
}

/* One of a part must not start another among the message's. */
static void lift_header(em_buf_t *out, const em_part_t *part, const char *name)
{
	em_span_t value = em_header_value(part->headers, name);

	if(value.len)
		em_buf_add_header(out, name, value);
}

static bool is_only_location(const em_part_t *whole, int depth)
{
	em_multipart_t parts;
	em_part_t part;
	bool any = false;

	if(!open_parts(&parts, whole, depth))
		return em_part_is_pidf(whole);
	while(em_multipart_next(&parts, &part)) {
		if(!is_only_location(&part, depth + 1))
			return false;
		any = true;
	}
	return any;
}

/* Returns how many parts are left, and the last of them. */
static size_t drop_location(
		copier_t *copier, const em_part_t *whole, int depth, em_part_t *last)
{
	em_multipart_t parts;
	em_part_t part;
	em_part_t inner;
	size_t left = 0;

	if(!open_parts(&parts, whole, depth))
		return 0;
	while(em_multipart_next(&parts, &part)) {
		if(is_only_location(&part, depth + 1)) {
			leave_out(copier, part.whole);
			/* The part before must still end where it did. */
			if(!parts.rest.len)
				em_buf_printf(
						copier->out, "--%.*s--\r\n", EM_FMT(parts.boundary));
			continue;
		}
		drop_location(copier, &part, depth + 1, &inner);
		*last = part;
		left++;
	}
	return left;
}

/* eCall data stays inside a multipart (RFC 8147 6), and SIP has no transfer
 * encodings. */
static bool can_stand_alone(const em_part_t *part)
{
	em_span_t type = em_header_value(part->headers, TYPE);
	em_span_t encoding =
			em_header_value(part->headers, "Content-Transfer-Encoding");

	return type.len && !has_controls(type) && !em_span_take(&type, "multipart")
		   && !em_span_take(&type, "application/EmergencyCallData")
		   && !em_list_has(EM_SPAN("base64,quoted-printable"), encoding);
}

bool em_body_drop_location(const em_message_t *message, em_body_t *out)
{
	const em_part_t whole = {
			.headers = message->headers, .body = message->body};
	copier_t copier = {.out = &out->body, .copied_to = whole.body.s};
	em_part_t last;
	size_t left;

	if(is_only_location(&whole, 0))
		return true;
	left = drop_location(&copier, &whole, 0, &last);
	if(!finish(&copier, whole.body))
		return false;
	if(left == 1 && can_stand_alone(&last)) {
		out->body.len = 0;
		em_buf_add(&out->body, last.body);
		lift_header(&out->headers, &last, TYPE);
		lift_header(&out->headers, &last, DISPOSITION);
	} else {
		keep_header(&out->headers, whole.headers, TYPE);
		keep_header(&out->headers, whole.headers, DISPOSITION);
	}
	return true;
}

bool em_body_make_plain(const em_message_t *message, em_body_t *out)
{
	static const char *const wanted[] = {"application/sdp", "text/plain"};
	const em_part_t whole = {
			.headers = message->headers, .body = message->body};
	em_multipart_t reader;
	em_message_t part;

	if(!open_parts(&reader, &whole, 0))
		return em_part_is_pidf(&whole);
	for(size_t i = 0; i < EM_COUNT(wanted) && !out->headers.len; i++) {
		em_parts_t parts = em_parts(message);

		if(!em_parts_find(&parts, wanted[i], &part)
				|| em_body_is_pidf(em_span_z(wanted[i]), part.body))
			continue;
		lift_header(&out->headers, &(em_part_t){.headers = part.headers}, TYPE);
		em_buf_add(&out->body, part.body);
		/* The line end before a delimiter is the delimiter's. */
		if(i == 0 && part.body.len && part.body.s[part.body.len - 1] != '\n')
			em_buf_add_z(&out->body, "\r\n");
	}
	return true;
}

static bool needs_optional(const em_part_t *part)
{
	em_span_t handling;

	return em_part_is_pidf(part)
		   && !(em_param_find(em_header_value(part->headers, DISPOSITION),
						"handling", &handling)
				   && em_span_is(handling, "optional"));
}

static void write_optional(em_buf_t *out, em_span_t disposition)
{
	em_param_t param;

	em_buf_add_z(out, DISPOSITION ": ");
	if(!disposition.len)
		disposition = EM_SPAN("render"); /* RFC 3261 20.11's default */
	while(em_param_next(&disposition, &param)) {
		if(em_span_is(param.name, "handling")
				|| !em_is_self_contained(param.whole)
				|| has_controls(param.whole))
			continue;
		em_buf_add_one_line(out, param.whole);
		em_buf_add_char(out, ';');
	}
	em_buf_add_z(out, "handling=optional\r\n");
}

static bool ends_in_mid_line(em_span_t text)
{
	return text.len && text.s[text.len - 1] != '\n';
}

static void make_optional(copier_t *copier, const em_part_t *whole, int depth)
{
	em_span_t rest = whole->headers;
	em_multipart_t parts;
	em_header_t header;
	em_part_t part;

	if(open_parts(&parts, whole, depth)) {
		while(em_multipart_next(&parts, &part))
			make_optional(copier, &part, depth + 1);
	} else if(depth > 0 && needs_optional(whole)) {
		if(!em_header_find(&rest, DISPOSITION, &header))
			header = (em_header_t){.value = EM_NO_SPAN,
					.line = em_span(em_span_end(whole->headers), 0)};
		leave_out(copier, header.line);
		if(!header.line.len && ends_in_mid_line(whole->headers))
			em_buf_add_z(copier->out, "\r\n");
		write_optional(copier->out, header.value);
	}
}

bool em_body_make_location_optional(const em_message_t *message, em_body_t *out)
{
	const em_part_t whole = {
			.headers = message->headers, .body = message->body};
	copier_t copier = {.out = &out->body, .copied_to = whole.body.s};
	em_multipart_t parts;

	if(!open_parts(&parts, &whole, 0) && needs_optional(&whole)) {
		em_buf_add(&out->body, whole.body);
		write_optional(
				&out->headers, em_header_value(whole.headers, DISPOSITION));
	} else {
		make_optional(&copier, &whole, 0);
		if(!finish(&copier, whole.body))
			return false;
		keep_header(&out->headers, whole.headers, DISPOSITION);
	}
	keep_header(&out->headers, whole.headers, TYPE);
	return true;
}
