/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Body edits: the location goes or becomes optional, and all else stays. The
 * input is a message's headers, an empty line and its body. */
#include "../../sip/body_edit.h"
#include "../../sip/multipart.h"
#include "invariants.h"

typedef struct
{
	em_buf_t others; /* the bodies of the parts that are no location */
	size_t locations;
	size_t optional;
	bool guessed; /* a boundary, which may be read otherwise after the edit */
} census_t;

static void count_part(const em_part_t *whole, int depth, census_t *census)
{
	em_span_t type = em_header_value(whole->headers, "Content-Type");
	em_multipart_t parts;
	em_span_t handling;
	em_part_t part;

	if(depth < EM_MAX_MULTIPART_DEPTH
			&& em_multipart_open(&parts, type, whole->body)) {
		census->guessed |= !em_fuzz_is_within(parts.boundary, type);
		while(em_multipart_next(&parts, &part))
			count_part(&part, depth + 1, census);
	} else if(em_part_is_pidf(whole)) {
		census->locations++;
		census->optional += em_param_find(em_header_value(whole->headers,
												  "Content-Disposition"),
									"handling", &handling)
							&& em_span_is(handling, "optional");
	} else {
		em_buf_add(&census->others, whole->body);
	}
}

static census_t take_census(em_span_t headers, em_span_t body)
{
	census_t census = {.others = em_buf_growing(&em_libc_alloc)};

	count_part(&(em_part_t){.headers = headers, .body = body}, 0, &census);
	return census;
}

static void check(const em_message_t *message, bool drop)
{
	census_t before = take_census(message->headers, message->body);
	em_body_t out = em_body_new(&em_libc_alloc);
	bool changed = drop ? em_body_drop_location(message, &out)
						: em_body_make_location_optional(message, &out);
	census_t after =
			take_census(em_buf_span(&out.headers), em_buf_span(&out.body));

	assert(changed == (before.locations > (drop ? 0 : before.optional)));
	if(changed && !before.guessed) {
		assert(em_span_equal(
				em_buf_span(&before.others), em_buf_span(&after.others)));
		assert(after.locations == (drop ? 0 : before.locations));
		assert(after.optional == after.locations);
	}
	em_buf_free(&before.others);
	em_buf_free(&after.others);
	em_body_free(&out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);
	const char *gap = em_span_find(text, EM_SPAN("\r\n\r\n"));
	em_message_t message;

	if(!gap)
		return 0;
	message.headers = em_span_between(text.s, gap + 2);
	message.body = em_span_between(gap + 4, em_span_end(text));
	check(&message, true);
	check(&message, false);
	return 0;
}
