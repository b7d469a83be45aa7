/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a P-CSCF reads: a handset's headers, flow tokens and registrations. The
 * input is a request's headers, then '|', then a reply's. */
#include "../../sip/binding.h"
#include "../../sip/flow.h"
#include "../../sip/screen.h"
#include "invariants.h"

/* What is left is one header, in which a second look finds nothing. */
static void check_screen(const em_header_t *header)
{
	em_buf_t line = em_buf_growing(&em_libc_alloc);
	em_buf_t nothing = {.failed = true};
	em_header_t left;
	em_span_t rest;

	if(em_screen_from_ue(header, &line) && line.len) {
		rest = em_buf_span(&line);
		assert(em_fuzz_is_one_line(em_span(line.s, line.len - 2)));
		assert(em_header_next(&rest, &left));
		assert(!em_screen_from_ue(&left, &nothing));
	}
	em_buf_free(&line);
}

static void check_token(em_span_t uri)
{
	char storage[EM_MAX_TOKEN];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	em_token_t token;

	if(!em_token_from_uri(uri, &token))
		return;
	em_token_write(&token, &text);
	assert(!text.failed && em_span_find(uri, em_buf_span(&text)));
	em_flow_is_direct(&token.flow, uri);
}

static void check_asserted(const em_binding_t *binding, em_span_t request)
{
	em_buf_t lines = em_buf_growing(&em_libc_alloc);
	em_header_t header;
	em_span_t rest;
	size_t count = 0;

	em_binding_write_asserted(binding, request, &lines);
	for(rest = em_buf_span(&lines); em_header_next(&rest, &header); count++)
		assert(em_header_is(&header, "P-Asserted-Identity")
				&& em_fuzz_is_one_line(header.value));
	assert(count == 1 || count == 2);
	em_buf_free(&lines);
}

/* No text of either message can start a second binding. */
static void check_binding(em_span_t request, em_span_t reply)
{
	em_buf_t fields = em_buf_growing(&em_libc_alloc);
	em_binding_t binding;
	em_span_t record;

	if(em_binding_write(request, reply, EM_SPAN("sip:own"), 1, &fields)) {
		record = em_buf_span(&fields);
		assert(em_binding_next(&record, &binding) && !record.len);
		assert(em_binding_home_country(&binding) < 1000);
		check_asserted(&binding, request);
	}
	em_buf_free(&fields);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t reply = em_span((const char *)data, size);
	em_span_t request = em_span_cut(&reply, '|');
	em_header_t header;

	for(em_span_t rest = request; em_header_next(&rest, &header);) {
		check_screen(&header);
		check_token(header.value);
	}
	check_binding(request, reply);
	return 0;
}
