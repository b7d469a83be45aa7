/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/screen.h"
#include "support/text_check.h"

static void describe(em_span_t line, em_buf_t *words)
{
	em_header_t header;

	assert_true(em_header_next(&line, &header));
	if(!em_screen_from_ue(&header, words))
		em_buf_add_z(words, "kept");
}

static void drops_what_only_the_network_may_say(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("P-Asserted-Identity: <tel:+15550100>", ""),
			EM_CASE("p-asserted-identity\t:", ""),
			EM_CASE("P-Charging-Vector: icid-value=1", ""),
			EM_CASE("P-Charging-Function-Addresses: ccf=a", ""),
			EM_CASE("Feature-Caps: *;+g.3gpp.atcf", ""),
			EM_CASE("Path: <sip:a;lr>", ""),
			EM_CASE("P-Asserted-Identity-Not: 1", "kept"),
			EM_CASE("Subject: esnet.0;cpc=a;network-provided", "kept"),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

static void drops_items_of_a_list(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Resource-Priority: wps.1 ,ets.0", "kept"),
			EM_CASE("Resource-Priority: EsNet.0", ""),
			EM_CASE("Resource-Priority: wps.1,esnet.4,\r\n ets.0",
					"Resource-Priority: wps.1, ets.0\r\n"),
			EM_CASE("Priority: emergency", "kept"),
			EM_CASE("Priority: PSAP-callback", ""),
			EM_CASE("P-Access-Network-Info: a;Network-Provided, b;c=\"d,e\"",
					"P-Access-Network-Info: b;c=\"d,e\"\r\n"),
			EM_CASE("P-Access-Network-Info: a;b=\", c;network-provided", ""),
			EM_CASE("Authorization: Digest a=\"b\"", "kept"),
			EM_CASE("Authorization: Digest integrity-protected=yes,a=\"b\"",
					"Authorization: Digest a=\"b\"\r\n"),
			EM_CASE("Authorization: integrity-protected=yes a", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

static void drops_parameters(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Geolocation: <cid:a>;loc-src-not=b", "kept"),
			EM_CASE("Geolocation: <cid:a> ; LOC-SRC = b ,<cid:c>;loc-src;d",
					"Geolocation: <cid:a> ,<cid:c>;d\r\n"),
			EM_CASE("f: <tel:1;cpc=a;oli=00;ext=2>;tag=3",
					"f: <tel:1;ext=2>;tag=3\r\n"),
			EM_CASE("From: <sip:1;%63pc=a@b;user=phone;isup-oli=1>",
					"From: <sip:1@b;user=phone>\r\n"),
			EM_CASE("From: \"cpc\" <sip:oli@b>;;tag=cpc", "kept"),
			EM_CASE("From: <tel:1;\1cpc=a>", "From: <tel:1>\r\n"),
			EM_CASE("P-Preferred-Identity: tel:1;verstat=TN-Validation-Passed",
					"P-Preferred-Identity: tel:1\r\n"),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(drops_what_only_the_network_may_say),
			cmocka_unit_test(drops_items_of_a_list),
			cmocka_unit_test(drops_parameters),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
