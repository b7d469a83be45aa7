/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Multipart bodies. An input is a Content-Type, a line feed and a body. */
#include "../../sip/multipart.h"
#include "invariants.h"

#define MAX_PARTS 64

static size_t split(em_multipart_t reader, em_part_t *parts)
{
	size_t count = 0;

	while(count < MAX_PARTS && em_multipart_next(&reader, &parts[count]))
		count++;
	return count;
}

/* Privacy relies on it: cutting a part out leaves the others as they were. */
static void check_cut(
		em_multipart_t reader, const em_part_t *parts, size_t count, size_t cut)
{
	em_buf_t edited = em_buf_growing(&em_libc_alloc);
	em_span_t whole = parts[cut].whole;
	em_part_t left[MAX_PARTS];

	em_buf_add(&edited, em_span_between(reader.rest.s, whole.s));
	em_buf_add(&edited,
			em_span_between(em_span_end(whole), em_span_end(reader.rest)));
	reader.rest = em_buf_span(&edited);
	assert(split(reader, left) == count - 1);
	for(size_t i = 0; i < count - 1; i++)
		assert(em_span_equal(left[i].whole, parts[i + (i >= cut)].whole));
	em_buf_free(&edited);
}

static void check_body(em_span_t type, em_span_t body, size_t depth)
{
	em_part_t parts[MAX_PARTS];
	em_multipart_t reader;
	size_t count;

	if(depth > EM_MAX_MULTIPART_DEPTH
			|| !em_multipart_open(&reader, type, body))
		return;
	count = split(reader, parts);
	if(count && count < MAX_PARTS)
		check_cut(reader, parts, count, body.len % count);
	for(const em_part_t *part = parts; part < parts + count; part++) {
		assert(part->whole.len && em_fuzz_is_within(part->whole, body));
		assert(em_fuzz_is_within(part->headers, part->whole));
		assert(em_fuzz_is_within(part->body, part->whole));
		assert(em_span_end(part->headers) <= part->body.s);
		check_body(em_header_value(part->headers, "Content-Type"), part->body,
				depth + 1);
		body = em_span_between(em_span_end(part->whole), em_span_end(body));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t body = em_span((const char *)data, size);
	em_span_t type = em_span_cut(&body, '\n');

	check_body(type, body, 0);
	return 0;
}
