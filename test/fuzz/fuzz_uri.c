/* SPDX-License-Identifier: GPL-2.0-or-later */
/* URIs, and the header lists that carry them. */
#include "../../sip/destination.h"
#include "../../sip/header.h"
#include "../../sip/header_lines.h"
#include "../../sip/uri.h"
#include "invariants.h"

/* A routable URI comes back out of a header as it went in. */
static void check_routable(em_span_t text)
{
	em_buf_t line = em_buf_growing(&em_libc_alloc);
	em_address_t address;
	em_values_t values;
	em_span_t value;

	assert(em_fuzz_is_one_line(text) && !memchr(text.s, ' ', text.len));
	em_buf_printf(&line, "Route: <%.*s>\r\n", EM_FMT(text));
	values = em_values(em_buf_span(&line), "Route");
	assert(em_values_next(&values, &value));
	assert(em_address_parse(value, &address));
	assert(em_span_equal(address.uri, text) && !address.params.len);
	assert(!em_values_next(&values, &value));
	em_buf_free(&line);
}

/* An address comes back from the form in which it is saved. */
static void check_destination(em_span_t text)
{
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t saved = em_buf_fixed(storage, sizeof(storage));
	em_destination_t to;
	em_destination_t again;

	if(!em_destination_parse(text, &to))
		return;
	em_destination_write(&to, &saved);
	assert(em_destination_parse(em_buf_span(&saved), &again));
	assert(em_destination_equal(&to, &again));
}

static void check_uri(em_span_t text, em_span_t other)
{
	em_uri_t uri;

	check_destination(text);
	assert(em_uri_same_target(text, text));
	assert(em_uri_same_target(text, other) == em_uri_same_target(other, text));
	if(!em_uri_parse(text, &uri)) {
		assert(!em_uri_is_routable(text));
		return;
	}
	const em_span_t parts[] = {uri.user, uri.user_params, uri.host, uri.port,
			uri.params, uri.headers};
	for(size_t i = 0; i < EM_COUNT(parts); i++) {
		assert(em_fuzz_is_within(parts[i], text));
		if(parts[i].len) /* in order, and without overlap */
			text = em_span_between(em_span_end(parts[i]), em_span_end(text));
	}
}

static void check_list(em_span_t list)
{
	em_span_t previous = EM_NO_SPAN;
	em_address_t address;
	em_param_t param;
	em_span_t item;

	for(em_span_t rest = list; em_list_next(&rest, ',', &item);) {
		assert(item.len && em_fuzz_is_within(item, list));
		if(!em_address_parse(item, &address))
			continue;
		assert(em_fuzz_is_within(address.uri, item));
		check_uri(address.uri, previous);
		if(em_uri_is_routable(address.uri))
			check_routable(address.uri);
		while(em_param_next(&address.params, &param))
			assert(em_fuzz_is_within(param.value, param.whole)
					&& em_fuzz_is_within(param.whole, item));
		previous = address.uri;
	}
}

static uint64_t trail_of(em_span_t rest, const char *name)
{
	uint64_t trail = 0;

	for(em_header_t header; em_header_find(&rest, name, &header);)
		trail = trail * 31 + rest.len * 7 + header.value.len + 1;
	return trail;
}

/* The same headers are found in a noted block, and in any end of it. */
static void check_noting(em_span_t text)
{
	static const char *const names[] = {"To", "Via", "Geolocation"};

	for(size_t i = 0; i < 2 * EM_COUNT(names); i++) {
		em_span_t rest = em_span_skip(text, i % 2 * text.len / 3);
		uint64_t trail;

		em_header_lines_note(EM_NO_SPAN);
		trail = trail_of(rest, names[i / 2]);
		em_header_lines_note(text);
		assert(trail == trail_of(rest, names[i / 2]));
	}
}

/* A block's lines are the same from the notes as from its text. */
static void check_lines(em_span_t text)
{
	em_span_t block = em_header_block_cut(&text);
	em_lines_t lines = em_header_lines(block);

	while(block.len) {
		em_span_t line = em_header_line_cut(&block);
		em_span_t noted = em_header_lines_next(&lines);

		assert(noted.s == line.s && noted.len == line.len);
	}
	assert(!em_header_lines_next(&lines).len);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);
	em_header_t header;

	check_uri(text, EM_SPAN("sip:a.example"));
	if(em_uri_is_routable(text))
		check_routable(text);
	for(em_span_t rest = text; em_header_next(&rest, &header);) {
		assert(em_fuzz_is_within(header.line, text));
		assert(em_fuzz_is_within(header.value, header.line));
		check_list(header.value);
	}
	check_noting(em_span((const char *)data, size));
	check_lines(em_span((const char *)data, size));
	return 0;
}
