/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Anonymous stand-ins: one line, one address, and nothing of the caller's. */
#include "../../sip/header.h"
#include "../../sip/privacy.h"
#include "../../sip/uri.h"
#include "invariants.h"

static em_address_t check_anonymous(em_span_t text)
{
	em_address_t address;
	em_uri_t uri;

	assert(em_fuzz_is_one_line(text) && em_address_parse(text, &address));
	assert(em_uri_is_routable(address.uri) && em_uri_parse(address.uri, &uri));
	assert(em_span_is(uri.user, "anonymous") && !uri.headers.len);
	assert(!em_param_find(uri.params, "gr", NULL));
	return address;
}

static void check_party(em_span_t party)
{
	em_buf_t out = em_buf_growing(&em_libc_alloc);
	em_address_t address;
	em_param_t param;

	em_party_write_anonymous(party, &out);
	address = check_anonymous(em_buf_span(&out));
	assert(em_span_is(address.uri, "sip:anonymous@anonymous.invalid"));
	while(em_param_next(&address.params, &param))
		assert(em_span_is(param.name, "tag"));
	em_buf_free(&out);
}

static void check_contact(em_span_t contact)
{
	em_buf_t out = em_buf_growing(&em_libc_alloc);
	em_address_t address;
	em_span_t rest;
	em_span_t value;

	em_contact_write_anonymous(contact, &out);
	rest = em_buf_span(&out);
	assert(em_list_next(&rest, ',', &value));
	address = check_anonymous(value);
	assert(!address.display.len);
	assert(!em_param_find(address.params, "+sip.instance", NULL));
	assert(!em_list_next(&rest, ',', &value));
	em_buf_free(&out);
}

/* Whatever precedes a request for privacy, it is heard. */
static void check_request(em_span_t value)
{
	em_buf_t line = em_buf_growing(&em_libc_alloc);

	em_buf_add_z(&line, "Privacy: ");
	em_buf_add_one_line(&line, value);
	em_buf_add_z(&line, ";id\r\n");
	assert(em_privacy_requested(em_buf_span(&line)));
	em_buf_free(&line);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);

	assert(!em_privacy_requested(text)
			|| em_span_find(text, EM_SPAN("Privacy")));
	check_request(text);
	check_party(text);
	check_contact(text);
	return 0;
}
