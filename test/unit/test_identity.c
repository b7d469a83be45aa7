/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/identity.h"
#include "support/text_check.h"

#define INSTANCE(urn) "Contact: <sip:a@b>;+sip.instance=\"<" urn ">\"\r\n"
#define PREFERRED(uri) "P-Preferred-Identity: <" uri ">\r\n"

static void describe_device(em_span_t headers, em_buf_t *words)
{
	uint32_t digits;

	if(em_device_from_contact(headers, &digits))
		em_buf_printf(words, "contact %07u", digits);
	if(em_device_from_preferred_identity(headers, &digits))
		em_buf_printf(words, "preferred %07u", digits);
}

static void describe_callback(em_span_t template, em_buf_t *words)
{
	if(!em_callback_uri_write(template, 42, words))
		em_buf_add_z(words, "no place");
}

static void describe_marked(em_span_t identity, em_buf_t *words)
{
	em_identity_write_marked(identity, EM_NO_SPAN, words);
	em_buf_add_z(words, " | ");
	em_identity_write_marked(identity, EM_SPAN("62"), words);
}

static void finds_the_device(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(INSTANCE("urn:gsma:imei:90420156-025763-0"),
					"contact 6025763"),
			EM_CASE(INSTANCE("URN:GSMA:IMEI:90420150-000001-0;svn=42"),
					"contact 0000001"),
			EM_CASE(INSTANCE("urn:3gpp2:meid:A04B0D56-02A7E3"),
					"contact 0174051"),
			EM_CASE(INSTANCE("urn:3gpp2:meid:a04b0d56-ffffff"),
					"contact 6777215"),
			EM_CASE("m: <sip:a>, "
					"<sip:b>;+sip.instance=\"<urn:gsma:imei:90420156-025763-0>"
					"\"",
					"contact 6025763"),
			EM_CASE(INSTANCE("urn:gsma:imei:9042015-0257630-0"), ""),
			EM_CASE(INSTANCE("urn:gsma:imei:9042015A-025763-0"), ""),
			EM_CASE(INSTANCE("urn:uuid:90420156-025763-0"), ""),
			EM_CASE(PREFERRED("urn:gsma:imei:90420156-025763-0"),
					"preferred 6025763"),
			EM_CASE(PREFERRED("sip:urn%3Agsma%3Aimei%3A90420156-025763-0@b"),
					"preferred 6025763"),
			EM_CASE(PREFERRED("sips:90420156-025763-0@b"), "preferred 6025763"),
			EM_CASE(PREFERRED("sip:001010123456789@b"), ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_device, cases);
}

static void fills_in_the_template(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("tel:911{digits}", "tel:9110000042"),
			EM_CASE("sip:{digits}@b;x=%s", "sip:0000042@b;x=%s"),
			EM_CASE("tel:911", "no place"),
	};

	(void)state;
	EM_CHECK_CASES(describe_callback, cases);
}

static void marks_telephone_numbers_only(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("tel:+1;oli=27;CPC=test", "<tel:+1;oli=27;cpc=emergency> | "
											  "<tel:+1;cpc=emergency;oli=62>"),
			EM_CASE("\"<A>\" <sip:1;x=y@b;user=phone>",
					"\"<A>\" <sip:1;x=y;cpc=emergency@b;user=phone> | "
					"\"<A>\" <sip:1;x=y;cpc=emergency;oli=62@b;user=phone>"),
			EM_CASE("<sip:1@b>", "<sip:1@b> | <sip:1@b>"),
			EM_CASE("<sip:b;user=phone>",
					"<sip:b;user=phone> | <sip:b;user=phone>"),
			EM_CASE("<tel:1;x=\">", "<tel:1;x=\"> | <tel:1;x=\">"),
			EM_CASE("a\r\nb", "a  b | a  b"),
	};

	(void)state;
	EM_CHECK_CASES(describe_marked, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(finds_the_device),
			cmocka_unit_test(fills_in_the_template),
			cmocka_unit_test(marks_telephone_numbers_only),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
