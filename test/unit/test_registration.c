/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/header.h"
#include "../../sip/registration.h"
#include "support/text_check.h"

#define ICSI "3gpp-service.ims.icsi."

static void describe_contact(em_span_t contact, em_buf_t *words)
{
	em_buf_add_z(words, em_contact_is_emergency(contact) ? "sos" : "normal");
}

static void describe_found(em_span_t headers, em_buf_t *words)
{
	em_span_t contact;

	if(em_emergency_contact_find(headers, &contact))
		em_buf_add(words, contact);
}

static void describe_expiry(em_span_t headers, em_buf_t *words)
{
	uint32_t seconds;

	if(em_contact_expiry(
			   em_header_value(headers, "Contact"), headers, &seconds))
		em_buf_printf(words, "%u", seconds);
}

static void describe_identity(em_span_t address, em_buf_t *words)
{
	em_identity_t identity;
	bool read = em_identity_parse(address, &identity);

	assert_int_equal(em_identity_same(address, em_span_z(identity.uri)), read);
	em_buf_add_z(words, identity.uri);
}

static void knows_an_emergency_contact(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("<sip:u@192.0.2.1:5060;sos>", "sos"),
			EM_CASE("\"A;<\" <sips:192.0.2.1;ob;SoS;x=1>;expires=5", "sos"),
			EM_CASE("<sip:u@192.0.2.1>;sos", "normal"),
			EM_CASE("sip:u@192.0.2.1;sos", "normal"),
			EM_CASE("<sip:u;sos@192.0.2.1>", "normal"),
			EM_CASE("<sip:sos@192.0.2.1;sosa;x=sos>", "normal"),
			EM_CASE("<sip:h>;+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A" ICSI
					"emergency\"",
					"sos"),
			EM_CASE("sip:h;g.3gpp.icsi_ref=\"urn:urn-xxx:" ICSI "Emergency\"",
					"sos"),
			EM_CASE("<sip:h>;+G.3gpp.icsi_ref=\"urn%3aurn-7%3a" ICSI
					"mmtel, urn%3aurn-xxx%3a" ICSI "emergency\"",
					"sos"),
			EM_CASE("<sip:h>;+g.3gpp.icsi-ref=\"urn:urn-7:" ICSI "mmtel\"",
					"normal"),
			EM_CASE("<sip:h>;+g.3gpp.icsi-ref=\"urn:urn-7:" ICSI "emergency2\"",
					"normal"),
			EM_CASE("<sip:h>;+g.3gpp.iari-ref=\"urn:urn-7:" ICSI "emergency\"",
					"normal"),
			EM_CASE("*", "normal"),
			EM_CASE("", "normal"),
	};

	(void)state;
	EM_CHECK_CASES(describe_contact, cases);
}

static void finds_it_among_others(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Contact: <sip:a>\r\nm: <sip:b>, <sip:c;sos>;q=1\r\n",
					"<sip:c;sos>;q=1"),
			EM_CASE("To: <sip:a;sos>\r\nContact: <sip:a>\r\n", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_found, cases);
}

static void reads_the_expiry(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Contact: <sip:a>;Expires=0\r\nExpires: 60\r\n", "0"),
			EM_CASE("Contact: <sip:a;expires=5>\r\nExpires: 60\r\n", "60"),
			EM_CASE("Contact: <sip:a>;expires=-1\r\nExpires: 60\r\n", "60"),
			EM_CASE("Contact: sip:a;expires=\"7\"\r\n", "7"),
			EM_CASE("Contact: *\r\nExpires: 0\r\n", "0"),
			EM_CASE("Expires: 4294967296\r\n", "4294967295"),
			EM_CASE("Expires: 99999999999999999999999\r\n", "4294967295"),
			EM_CASE("Contact: <sip:a>;expires\r\nExpires: soon\r\n", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_expiry, cases);
}

static void spells_an_identity_one_way(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("tel:+1-(555).0100;cpc=x", "tel:+15550100"),
			EM_CASE("\"A\" <sip:%2B1-555-0100@a.example;User=Phone>;tag=1",
					"tel:+15550100"),
			EM_CASE("sip:+15550100@a.example;user=phone", "tel:+15550100"),
			EM_CASE("sip:+1-555@a.example", "sip:+1-555@a.example"),
			EM_CASE("tel:01-00;phone-context=%2B1-555",
					"tel:0100;phone-context=+1555"),
			EM_CASE("sip:0100@A.example;user=phone",
					"tel:0100;phone-context=a.example"),
			EM_CASE("sip:ann@a.example;user=phone", "sip:ann@a.example"),
			EM_CASE("SIPS:%41nn@A.Example:5061;gr=1?x=y", "sip:Ann@a.example"),
			EM_CASE("sip:ann@a.example;tag=1", "sip:ann@a.example"),
			EM_CASE("sip:a%40b%0d%00@c", "sip:a%40b%0D%00@c"),
			EM_CASE("<sip:a.example>", "sip:a.example"),
			EM_CASE("sip:ann@", ""),
			EM_CASE("tel:ann", ""),
			EM_CASE("<urn:service:sos>", ""),
			EM_CASE("", ""),
	};
	em_buf_t too_long = em_buf_growing(&em_libc_alloc);

	(void)state;
	EM_CHECK_CASES(describe_identity, cases);
	em_buf_add_z(&too_long, "sip:ann@");
	em_add_repeated(&too_long, "a", sizeof(em_identity_t));
	em_check_built(describe_identity, &too_long, "");
	assert_false(em_identity_same(EM_SPAN("tel:+1"), EM_SPAN("tel:+2")));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(knows_an_emergency_contact),
			cmocka_unit_test(finds_it_among_others),
			cmocka_unit_test(reads_the_expiry),
			cmocka_unit_test(spells_an_identity_one_way),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
