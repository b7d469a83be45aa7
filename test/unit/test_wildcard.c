/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/wildcard.h"
#include "support/text_check.h"

/* The input is a range, a space, and an identity. */
static void describe(em_span_t input, em_buf_t *words)
{
	em_span_t range = em_span_cut(&input, ' ');
	em_identity_t identity;

	assert_true(em_identity_parse(input, &identity));
	if(!em_uri_is_wildcard(range))
		em_buf_add_z(words, "no range");
	else
		em_buf_add_z(
				words, em_wildcard_covers(range, &identity) ? "in" : "out");
}

static void covers_its_range_only(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("tel:+1-555-555-01!.*! tel:+15555550142", "in"),
			EM_CASE("tel:+155555501!.*! tel:+15555550242", "out"),
			EM_CASE("tel:+155555501!.*! sip:+15555550142@a", "out"),
			EM_CASE("tel:!.*! tel:42;phone-context=a", "out"),
			EM_CASE("sip:+155555501!..?!@a;user=phone tel:+15555550142", "in"),
			EM_CASE("sip:desk!%5B0-9%5D+!x@a sip:desk12x@A", "in"),
			EM_CASE("sip:desk![0-9]+!x@a sip:desk12xy@a", "out"),
			EM_CASE("sip:desk!1|2!@a sip:other2@a", "out"),
			EM_CASE("sip:desk!1!@a sip:desk1%00x@a", "out"),
			EM_CASE("sip:a.b!.*!@a sip:axb@a", "out"),
			EM_CASE("sip:!.*!@a sip:desk@b", "out"),
			EM_CASE("sip:!.*!@a sip:a", "out"),
			EM_CASE("sip:desk![!@a sip:desk@a", "out"),
			EM_CASE("sip:desk!@a sip:desk!@a", "no range"),
			EM_CASE("sip:desk@a;x=!.*! sip:desk@a", "no range"),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(covers_its_range_only),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
