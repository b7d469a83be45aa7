/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/service.h"
#include "support/text_check.h"

static void describe_lineage(em_span_t uri, em_buf_t *words)
{
	em_service_t service;

	if(!em_service_parse(uri, &service))
		return;
	do
		em_buf_printf(words, "%s%s", words->len ? " " : "",
				service.urn + strlen("urn:service:"));
	while(em_service_to_parent(&service));
	assert_string_equal(service.urn, EM_SOS);
}

static void describe_number(em_span_t uri, em_buf_t *words)
{
	em_number_t number;

	if(em_number_from_uri(uri, &number))
		em_buf_add_z(words, number.digits);
}

static void reads_sos_urns(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("urn:service:sos", "sos"),
			EM_CASE("URN:Service:SOS.Fire", "sos.fire sos"),
			EM_CASE("urn:service:sos.animal-control", "sos.animal-control sos"),
			EM_CASE("urn:service:sos.ecall.manual",
					"sos.ecall.manual sos.ecall sos"),
			EM_CASE("urn:services:sos", "sos"),
			EM_CASE("urn:service.sos.fire", "sos.fire sos"),
			EM_CASE("urn:service:sos;phone-context=x@x;user=phone", "sos"),
			EM_CASE("urn:service:sos.police@ims.example.com", "sos.police sos"),
			EM_CASE("urn:emergency:service:sos.psap", "sos.psap sos"),
			EM_CASE("urn:nena:service:sos", "sos"),
			EM_CASE(" <urn:service:sos.gas> ", "sos.gas sos"),
			EM_CASE("urn:service:%73os%2Efire", "sos.fire sos"),
			EM_CASE("sip:urn%3Aservice%3Asos.fire@example.com", "sos.fire sos"),
			EM_CASE("tel:urn:service:sos.fire", "sos.fire sos"),
			EM_CASE("sips:urn:service:sos@example.com", "sos"),
	};

	(void)state;
	EM_CHECK_CASES(describe_lineage, cases);
}

static void drops_malformed_sub_services(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("urn:service:sos.", "sos"),
			EM_CASE("urn:service:sos..fire", "sos"),
			EM_CASE("urn:service:sos.-fire", "sos"),
			EM_CASE("urn:service:sos.fire-", "sos"),
			EM_CASE("urn:service:sos.fire.a_b.c", "sos.fire sos"),
			EM_CASE("urn:service:sos.fire%0D%0AX: y", "sos.fire sos"),
	};

	(void)state;
	EM_CHECK_CASES(describe_lineage, cases);
}

static void drops_a_sub_service_that_does_not_fit(void **state)
{
	em_buf_t urn = em_buf_growing(&em_libc_alloc);

	(void)state;
	em_buf_add_z(&urn, "urn:service:sos.fire.");
	em_add_repeated(&urn, "x", 139);
	em_check_built(describe_lineage, &urn, "sos.fire sos");
}

static void other_urns_are_no_emergency(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("", ""),
			EM_CASE("urn:service:so", ""),
			EM_CASE("urn:service:sosx", ""),
			EM_CASE("urn:service:sos-x", ""),
			EM_CASE("urn:service:sos%78", ""),
			EM_CASE("urn:service:test.sos", ""),
			EM_CASE("urn:service:counseling", ""),
			EM_CASE("urn:other:service:sos", ""),
			EM_CASE("sip:sos@example.com", ""),
			EM_CASE("sip:a@example.com;x=urn:service:sos", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_lineage, cases);
}

static void reads_dialled_numbers(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("tel:112", "112"),
			EM_CASE("TEL:112;phone-context=+49", "112"),
			EM_CASE("tel:9-1-1", "911"),
			EM_CASE("sip:tel:112@example.com", "112"),
			EM_CASE("tel://112", "112"),
			EM_CASE("tel:112@example.com", "112"),
			EM_CASE("tel:+1(555)010.0199", "+15550100199"),
			EM_CASE("sip:000@example.com", "000"),
			EM_CASE("sips:112:secret@example.com:5061", "112"),
			EM_CASE("sip:112;phone-context=example.com@example.com;user=phone",
					"112"),
			EM_CASE("sip:112;phone-context=+1@example.com;user=dialstring",
					"112"),
			EM_CASE("sip:E112F@example.com;user=DialString", "*112#"),
			EM_CASE("sip:%31%312@example.com", "112"),
			EM_CASE("sip:1%201%202@example.com", "112"),
			EM_CASE("sip:112%3Bphone-context=x@example.com", "112"),
			EM_CASE("sip:%23911@example.com", "#911"),
			EM_CASE("sip:112", "112"),
			EM_CASE("sip:1120@example.com", "1120"),
	};

	(void)state;
	EM_CHECK_CASES(describe_number, cases);
}

static void other_users_are_no_number(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("sip:alice@112", ""),
			EM_CASE("sip:alice:112@example.com", ""),
			EM_CASE("sip:@112", ""),
			EM_CASE("sip:1.1.2", ""),
			EM_CASE("sip:112a@example.com", ""),
			EM_CASE("sip:E112@example.com", ""),
			EM_CASE("sip:112%00@example.com", ""),
			EM_CASE("sip:11%2@example.com", ""),
			EM_CASE("sip:1+12@example.com", ""),
			EM_CASE("tel:+", ""),
			EM_CASE("tel:--", ""),
			EM_CASE("tel:11211211211211211211211211211211", ""),
			EM_CASE("http://112", ""),
			EM_CASE("112", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_number, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads_sos_urns),
			cmocka_unit_test(drops_malformed_sub_services),
			cmocka_unit_test(drops_a_sub_service_that_does_not_fit),
			cmocka_unit_test(other_urns_are_no_emergency),
			cmocka_unit_test(reads_dialled_numbers),
			cmocka_unit_test(other_users_are_no_number),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
