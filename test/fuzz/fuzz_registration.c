/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Contacts and identities: what is written stays one line, and reads the same
 * again. */
#include "../../sip/sos_contact.h"
#include "../../sip/registration.h"
#include "invariants.h"

static void check_identity(em_span_t text)
{
	em_identity_t identity;
	em_identity_t again;

	if(!em_identity_parse(text, &identity))
		return;
	assert(!strpbrk(identity.uri, " ,<>\"\r\n"));
	assert(em_identity_parse(em_span_z(identity.uri), &again));
	assert(strcmp(again.uri, identity.uri) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t headers = em_span((const char *)data, size);
	em_buf_t out = em_buf_growing(&em_libc_alloc);
	em_address_t address;
	em_span_t contact;
	uint32_t expires = 0;

	check_identity(headers);
	check_identity(em_header_value(headers, "To"));
	if(!em_emergency_contact_find(headers, &contact))
		return 0;
	assert(em_fuzz_is_within(contact, headers));
	assert(em_address_parse(contact, &address));
	em_contact_expiry(contact, headers, &expires);
	em_sos_contact_write_uri(&address, &out);
	em_sos_contact_write(&address, expires, EM_SPAN("sip:u@h"), &out);
	assert(em_fuzz_is_one_line(em_buf_span(&out)));
	em_buf_free(&out);
	return 0;
}
