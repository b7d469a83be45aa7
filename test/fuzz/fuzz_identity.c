/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Device identities, and the marking of P-Asserted-Identity. */
#include "../../sip/header.h"
#include "../../sip/identity.h"
#include "../../sip/uri.h"
#include "invariants.h"

static void check_digits(uint32_t digits)
{
	char storage[32];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));

	assert(em_callback_uri_write(
			EM_SPAN("tel:911" EM_CALLBACK_DIGITS), digits, &uri));
	assert(uri.len == strlen("tel:9111234567"));
}

/* An identity is marked and still the same number, or it is left alone. */
static void check_marking(em_span_t identity)
{
	em_buf_t out = em_buf_growing(&em_libc_alloc);
	em_buf_t plain = em_buf_growing(&em_libc_alloc);
	em_address_t address;
	em_span_t value;
	em_uri_t uri;

	em_identity_write_marked(identity, EM_SPAN("62"), &out);
	em_buf_add_one_line(&plain, identity);
	assert(em_fuzz_is_one_line(em_buf_span(&out)));
	if(!em_span_equal(em_buf_span(&out), em_buf_span(&plain))) {
		assert(em_address_parse(em_buf_span(&out), &address));
		assert(em_uri_parse(address.uri, &uri) && em_uri_is_phone(&uri));
		assert(em_span_find(identity, uri.user));
		assert(em_param_find(uri.user_params, "cpc", &value)
				&& em_span_is(value, "emergency"));
		assert(em_param_find(uri.user_params, "oli", &value)
				&& em_span_is(value, "62"));
	}
	em_buf_free(&out);
	em_buf_free(&plain);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t headers = em_span((const char *)data, size);
	em_values_t identities = em_values(headers, "P-Asserted-Identity");
	em_span_t identity;
	uint32_t digits;

	if(em_device_from_contact(headers, &digits))
		check_digits(digits);
	if(em_device_from_preferred_identity(headers, &digits))
		check_digits(digits);
	while(em_values_next(&identities, &identity))
		check_marking(identity);
	return 0;
}
