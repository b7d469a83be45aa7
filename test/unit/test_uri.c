/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/uri.h"
#include "support/text_check.h"

static void describe_parts(em_span_t text, em_buf_t *words)
{
	static const char *const schemes[] = {"sip", "sips", "tel"};
	em_uri_t uri;

	if(em_uri_parse(text, &uri))
		em_buf_printf(words, "%s|%.*s|%.*s|%.*s|%.*s|%.*s|%.*s%s",
				schemes[uri.scheme], EM_FMT(uri.user), EM_FMT(uri.user_params),
				EM_FMT(uri.host), EM_FMT(uri.port), EM_FMT(uri.params),
				EM_FMT(uri.headers), em_uri_is_phone(&uri) ? " phone" : "");
}

static void describe_routable(em_span_t text, em_buf_t *words)
{
	em_buf_add_z(words, em_uri_is_routable(text) ? "yes" : "no");
}

static void describe_pair(em_span_t pair, em_buf_t *words)
{
	em_span_t first = em_span_cut(&pair, ' ');
	bool same = em_uri_same_target(first, pair);

	assert_int_equal(em_uri_same_target(pair, first), same);
	em_buf_add_z(words, same ? "same" : "other");
}

static void splits(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("sip:a.example", "sip|||a.example|||"),
			EM_CASE("SIPS:u:pw@a.example:5061;lr?x=1",
					"sips|u||a.example|5061|lr|x=1"),
			EM_CASE("sip:+1;cpc=x@a.example;user=Phone",
					"sip|+1|cpc=x|a.example||user=Phone| phone"),
			EM_CASE("sip:[2001:db8::1]:5070;lr",
					"sip|||[2001:db8::1]|5070|lr|"),
			EM_CASE("sip:a.example?To=sip:u@b.example",
					"sip|||a.example|||To=sip:u@b.example"),
			EM_CASE("sip:who?@a.example", "sip|who?||a.example|||"),
			EM_CASE("tel:112;phone-context=+49",
					"tel|112|phone-context=+49|||| phone"),
			EM_CASE("urn:service:sos", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_parts, cases);
}

static void knows_what_can_be_sent_to(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("sip:psap@a.example", "yes"),
			EM_CASE("sips:a.example.:5061;transport=tcp;lr", "yes"),
			EM_CASE("sip:a%20b@192.0.2.1", "yes"),
			EM_CASE("sip:[2001:db8::1]:5060", "yes"),
			EM_CASE("tel:+1-555-0100;cpc=test", "yes"),
			EM_CASE("", "no"),
			EM_CASE("sip:", "no"),
			EM_CASE("sip:psap@", "no"),
			EM_CASE("sip:@a.example", "no"),
			EM_CASE("sip:a@b@a.example", "no"),
			EM_CASE("sip:a..example", "no"),
			EM_CASE("sip:192.0.2.256", "no"),
			EM_CASE("sip:[2001:db8::g]", "no"),
			EM_CASE("sip:a.example:", "no"),
			EM_CASE("sip:a.example:0", "no"),
			EM_CASE("sip:a.example:65536", "no"),
			EM_CASE("sip:a%2@a.example", "no"),
			EM_CASE(" sip:a.example", "no"),
			EM_CASE("sip:a.example;x=>", "no"),
			EM_CASE("sip:a.example;x\r\nTo:y", "no"),
			EM_CASE("sip:a.example;x\0", "no"),
			EM_CASE("sip:a.example?Subject=x", "no"),
			EM_CASE("tel:psap", "no"),
			EM_CASE("http://a.example", "no"),
	};

	(void)state;
	EM_CHECK_CASES(describe_routable, cases);
}

static void compares_targets(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("sip:p@a.example sip:p@A.EXAMPLE:5060;lr?x=1", "same"),
			EM_CASE("sips:a.example sips:a.example:5061", "same"),
			EM_CASE("sip:a.example;transport=tls "
					"sip:a.example:5061;Transport=TLS",
					"same"),
			EM_CASE("sip:a.example;x=1;y sip:a.example;y;x=1", "same"),
			EM_CASE("sip:%70@a.example sip:p@a.example", "same"),
			EM_CASE("tel:+1-555-0100 tel:+15550100", "same"),
			EM_CASE("sip:1-2@a.example;user=phone sip:12@a.example;user=phone",
					"same"),
			EM_CASE("sip:1-2@a.example sip:12@a.example", "other"),
			EM_CASE("sip:p@a.example sip:P@a.example", "other"),
			EM_CASE("sip:p@a.example sip:p@b.example", "other"),
			EM_CASE("sip:a.example sips:a.example:5060", "other"),
			EM_CASE("sip:a.example sip:a.example:5070", "other"),
			EM_CASE("sip:a.example sip:a.example;transport=tcp", "other"),
			EM_CASE("tel:112;phone-context=+1 tel:112;phone-context=+49",
					"other"),
	};

	(void)state;
	EM_CHECK_CASES(describe_pair, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(splits),
			cmocka_unit_test(knows_what_can_be_sent_to),
			cmocka_unit_test(compares_targets),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
