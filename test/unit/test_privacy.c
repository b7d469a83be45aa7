/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/privacy.h"
#include "support/text_check.h"

#define NOBODY "<sip:anonymous@anonymous.invalid>"

static void describe_request(em_span_t headers, em_buf_t *words)
{
	em_buf_add_z(words, em_privacy_requested(headers) ? "hide" : "show");
}

static void hears_a_request(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Privacy: id", "hide"),
			EM_CASE("privacy: critical ; USER\r\n", "hide"),
			EM_CASE("Privacy: session, header\r\n", "hide"),
			EM_CASE("Privacy: none\r\nTo: x\r\nPrivacy: id\r\n", "hide"),
			EM_CASE("Privacy: none\r\n", "show"),
			EM_CASE("Privacy: session;history;idle;x-id\r\n", "show"),
			EM_CASE("Privacy:\r\nSubject: id\r\n", "show"),
			EM_CASE("From: " NOBODY "\r\n", "show"),
	};

	(void)state;
	EM_CHECK_CASES(describe_request, cases);
}

static void keeps_only_a_partys_tag(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("\"A;tag=x\" <sip:a@b;tag=y>;id=a;tag=1",
					"\"Anonymous\" " NOBODY ";tag=1"),
			EM_CASE("tel:+1;tag=1", "\"Anonymous\" " NOBODY ";tag=1"),
			EM_CASE("", "\"Anonymous\" " NOBODY),
	};

	(void)state;
	EM_CHECK_CASES(em_party_write_anonymous, cases);
}

static void keeps_only_a_contacts_place_and_features(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("A <sip:+1@b:5070;gr=urn:x;transport=tcp?h=1>;audio;"
					"+sip.instance=\"<urn:a;b>\";pub-gruu=\"x\";video",
					"<sip:anonymous@b:5070;transport=tcp>;audio;video"),
			EM_CASE("<sip:a@b;maddr=c>", "<sip:anonymous@b;maddr=c>"),
			EM_CASE("<sips:a@[2001:db8::1]>", "<sips:anonymous@[2001:db8::1]>"),
			EM_CASE("<sip:a@b>;audio, <sip:alice@c>",
					"<sip:anonymous@b>;audio"),
			EM_CASE("<sip:a@b>;x=\"open;+sip.instance=1", "<sip:anonymous@b>"),
			EM_CASE("<sip:a@b c>", NOBODY),
			EM_CASE("<tel:+15555550100>", NOBODY),
			EM_CASE("*", NOBODY),
			EM_CASE("", NOBODY),
	};

	(void)state;
	EM_CHECK_CASES(em_contact_write_anonymous, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(hears_a_request),
			cmocka_unit_test(keeps_only_a_partys_tag),
			cmocka_unit_test(keeps_only_a_contacts_place_and_features),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
