/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/sos_contact.h"
#include "support/text_check.h"

static void describe(em_span_t value, em_buf_t *words)
{
	em_address_t contact;

	assert_true(em_address_parse(value, &contact));
	em_sos_contact_write_uri(&contact, words);
	em_buf_add_char(words, ' ');
	em_sos_contact_write(&contact, 60, EM_SPAN("sip:u@h"), words);
}

static void writes_what_is_stored_and_what_is_answered(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("\"A\" <sip:a;SOS>;Expires=9;q=1",
					"sip:a;SOS <sip:a;SOS>;expires=60;q=1"),
			EM_CASE("sip:a;audio", "sip:a;sos <sip:a>;expires=60;audio"),
			EM_CASE("<sip:a?x=y>", "sip:a;sos <sip:a?x=y>;expires=60"),
			EM_CASE("<sip:a;sos>;temp-gruu=\"sip:t;gr\";pub-gruu=x",
					"sip:a;sos <sip:a;sos>;expires=60"),
			EM_CASE("<sip:a;sos>;+sip.instance=\"<urn:x;y=1>\"",
					"sip:a;sos <sip:a;sos>;expires=60;pub-gruu=\"sip:u@h;"
					"gr=urn:x%3By%3D1;sos\";+sip.instance=\"<urn:x;y=1>\""),
			EM_CASE("<sip:a;sos>;x=\"1\r\n 2\"",
					"sip:a;sos <sip:a;sos>;expires=60;x=\"1   2\""),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(writes_what_is_stored_and_what_is_answered),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
