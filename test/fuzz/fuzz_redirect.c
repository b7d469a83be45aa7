/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The headers of an LRF's 3xx: only what is allowed comes out of a Contact. */
#include "../../sip/redirect.h"
#include "../../sip/uri.h"
#include "invariants.h"

#define HEADERS "P-Asserted-Identity,Geolocation,Geolocation-Routing"
#define FEW 2
#define MANY 8

static void check_lines(em_span_t block, em_span_t allowed)
{
	while(block.len) {
		em_span_t line = em_span_cut(&block, '\r');

		assert(em_span_take(&block, "\n"));
		assert(!memchr(line.s, '\n', line.len) && !memchr(line.s, 0, line.len));
		assert(em_list_has(allowed, em_span_cut(&line, ':')));
		assert(em_span_trim(line).len);
	}
}

static void check_embedded(em_span_t text)
{
	em_embedded_t out = em_embedded_new(&em_libc_alloc);
	em_values_t identities;
	em_address_t address;
	em_span_t value;

	assert(em_embedded_decode(text, EM_SPAN(HEADERS ",body"), &out));
	check_lines(em_buf_span(&out.headers), EM_SPAN(HEADERS));
	check_lines(em_buf_span(&out.content_type), EM_SPAN("Content-Type"));
	assert(!out.body.len == !out.content_type.len && out.body.len <= text.len);
	identities = em_values(em_buf_span(&out.headers), "P-Asserted-Identity");
	while(em_values_next(&identities, &value))
		assert(em_address_parse(value, &address)
				&& em_uri_is_routable(address.uri));
	em_embedded_free(&out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);
	em_span_t url = em_external_body_url(&(em_message_t){text, text});
	em_contact_t many[MANY];
	em_contact_t few[FEW];
	size_t count = em_contacts_read(text, many, MANY);

	assert(em_contacts_read(text, few, FEW) == (count < FEW ? count : FEW));
	for(size_t i = 0; i < count; i++) {
		em_buf_t uri = em_buf_growing(&em_libc_alloc);

		em_contact_write_uri(&many[i], &uri);
		assert(em_uri_is_routable(em_buf_span(&uri)));
		em_buf_free(&uri);
		assert(em_fuzz_is_within(many[i].embedded, text));
		assert(i == 0 || many[i - 1].q >= many[i].q);
		assert(i >= FEW || few[i].uri.s == many[i].uri.s);
		check_embedded(many[i].embedded);
	}
	assert(em_fuzz_is_one_line(url) && !memchr(url.s, '>', url.len));
	assert(!url.len || em_span_take(&url, "http"));
	return 0;
}
