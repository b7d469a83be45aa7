/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A whole request: headers, an empty line and a body. */
#include "../../location/whereabouts.h"
#include "../../sip/multipart.h"
#include "invariants.h"

/* The walk that privacy makes: it must find whatever can be read. */
static bool has_location_object(const em_part_t *entity, size_t depth)
{
	em_span_t type = em_header_value(entity->headers, "Content-Type");
	em_multipart_t reader;
	em_part_t part;

	if(!em_multipart_open(&reader, type, entity->body))
		return em_part_is_pidf(entity);
	while(depth < EM_MAX_MULTIPART_DEPTH && em_multipart_next(&reader, &part))
		if(has_location_object(&part, depth + 1))
			return true;
	return false;
}

static void check_references(em_span_t headers)
{
	em_span_t urls[4];
	size_t count = em_location_references(headers, urls, EM_COUNT(urls));

	for(size_t i = 0; i < count; i++) {
		assert(em_fuzz_is_within(urls[i], headers));
		assert(em_fuzz_is_one_line(urls[i]) && em_span_take(&urls[i], "http"));
	}
}

static void check_request(const em_message_t *request)
{
	em_part_t whole = {request->headers, request->body, request->body};
	em_whereabouts_t where;

	em_whereabouts_read(request, &where);
	em_fuzz_check_location(&where.location);
	assert(!em_location_is_known(&where.location)
			|| has_location_object(&whole, 0)
			|| em_span_find(request->headers, EM_SPAN("geo:")));
	assert(where.consent != EM_CONSENT_YES
			|| em_span_find(request->headers, EM_SPAN("yes")));
	assert(where.access_count <= EM_MAX_ACCESSES);
	for(size_t i = 0; i < where.access_count; i++)
		em_fuzz_check_access(&where.accesses[i]);
	if(where.last_cell.kind)
		em_fuzz_check_access(&where.last_cell);
	assert(em_fuzz_is_one_line(em_span_z(where.problem)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);
	const char *gap = em_span_find(text, EM_SPAN("\n\n"));
	em_span_t headers = gap ? em_span_between(text.s, gap + 1) : text;

	check_request(
			&(em_message_t){headers, em_span_skip(text, headers.len + 1)});
	check_references(headers);
	return 0;
}
