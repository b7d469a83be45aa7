/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/binding.h"
#include "support/text_check.h"

#define NOW 1000
#define TO "To: <sip:a@d>\n"
#define ICSI \
	";+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.emergency\""
#define ASSOCIATED "Binding: x\nP-Associated-URI: "
#define PREFERRED "|P-Preferred-Identity: "
#define ASSERTED(value) "P-Asserted-Identity: " value "\r\n"
#define BINDING(user, kind, ends)                          \
	"Binding: sip:" user "@d\nKind: " kind "\nEnds: " ends \
	"\nP-Associated-URI: <sip:" user "@d>\n"

/* Each input is two texts with a '|' between them. */
static void describe_granted(em_span_t reply, em_buf_t *words)
{
	em_span_t request = em_span_cut(&reply, '|');
	em_buf_t fields = em_buf_growing(&em_libc_alloc);
	em_binding_t binding;

	if(em_binding_write(request, reply, EM_SPAN("sip:own"), NOW, &fields)) {
		em_span_t record = em_buf_span(&fields);

		assert_true(em_binding_next(&record, &binding));
		em_buf_printf(words, "%s %d %.*s %.*s",
				binding.emergency ? "sos" : "normal", (int)binding.ends,
				EM_FMT(binding.device), EM_FMT(binding.path));
	}
	em_buf_free(&fields);
}

static void learns_from_the_200(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(TO "|Contact: <sip:u@h>", ""),
			EM_CASE(TO "m: <sip:u@h>|m: <sip:u@H;alias=x>",
					"normal 4600 sip:u@h sip:own"),
			EM_CASE(TO "m: <sip:u@h>|m: <sip:u@h>\nExpires: 5\nPath: "
					   "<sip:far>, <sip:near;lr>",
					"normal 1005 sip:u@h sip:near;lr"),
			EM_CASE(TO "m: <sip:u@h;sos>|m: <sip:u@h>;expires=1, "
					   "<sip:u@h;sos>;expires=2",
					"sos 1002 sip:u@h;sos sip:own"),
			EM_CASE(TO "m: <sip:u@h>|m: <sip:u@h;sos>;expires=2, <sip:u@h:1>, "
					   "<sip:v@h>",
					"normal 0 sip:u@h sip:own"),
			EM_CASE(TO "m: <sip:u@h;sos>|m: <sip:u@h>;expires=2",
					"normal 1002 sip:u@h;sos sip:own"),
			EM_CASE(TO "m: <sip:u@h>" ICSI "|m: <sip:u@h>;expires=2",
					"sos 1002 sip:u@h sip:own"),
			EM_CASE(TO "m: *\nExpires: 0|", "normal 0 * sip:own"),
			EM_CASE(TO "m: <sip:old>;expires=0, "
					   "<sip:new>;+sip.instance=\"<i>\";reg-id=2|m: <sip:new>",
					"normal 4600 <i>;2 sip:own"),
	};

	(void)state;
	EM_CHECK_CASES(describe_granted, cases);
}

static void describe_asserted(em_span_t request, em_buf_t *words)
{
	em_span_t record = em_span_cut(&request, '|');
	em_binding_t binding;

	assert_true(em_binding_next(&record, &binding));
	em_binding_write_asserted(&binding, request, words);
}

static void asserts_only_what_is_registered(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(ASSOCIATED "<sip:a@d>|", ASSERTED("<sip:a@d>")),
			EM_CASE(ASSOCIATED "\"A\" <sip:a@d>;x, <tel:+1>, <tel:+2>" PREFERRED
							   "<sip:b@d>",
					ASSERTED("\"A\" <sip:a@d>") ASSERTED("<tel:+1>")),
			EM_CASE(ASSOCIATED "<sip:a@d>, <tel:+1>, <tel:+2>" PREFERRED
							   "B <sip:a@d>, <tel:+2>",
					ASSERTED("<sip:a@d>") ASSERTED("<tel:+2>")),
			EM_CASE(ASSOCIATED "<sip:a@d>, <sip:b@d>, <tel:+1>" PREFERRED
							   "<sip:b@d>, <sip:a@d>",
					ASSERTED("<sip:b@d>") ASSERTED("<tel:+1>")),
			EM_CASE(ASSOCIATED "<sip:+1@d;user=phone>, <tel:+1>" PREFERRED
							   "<tel:+1>",
					ASSERTED("<tel:+1>") ASSERTED("<sip:+1@d;user=phone>")),
			EM_CASE(ASSOCIATED "<sip:+1@d;user=phone>|",
					ASSERTED("<sip:+1@d;user=phone>") ASSERTED("<tel:+1>")),
	};

	(void)state;
	EM_CHECK_CASES(describe_asserted, cases);
}

static void describe_updated(em_span_t fresh, em_buf_t *words)
{
	em_span_t record = em_span_cut(&fresh, '|');
	em_buf_t updated = em_buf_growing(&em_libc_alloc);
	em_binding_t binding;

	assert_true(em_binding_next(&fresh, &binding));
	em_buf_printf(words,
			"%d:", (int)em_bindings_update(record, &binding, NOW, &updated));
	for(record = em_buf_span(&updated); em_binding_next(&record, &binding);)
		em_buf_printf(
				words, " %c%d", binding.user.s[4], (int)binding.ends - NOW);
	em_buf_free(&updated);
}

static void replaces_the_same_user_and_kind(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(BINDING("a", "normal", "1009") "|" BINDING(
							"a", "normal", "1001"),
					"1001: a1"),
			EM_CASE(BINDING("a", "normal", "1009") "|" BINDING(
							"a", "emergency", "1001"),
					"1009: a1 a9"),
			EM_CASE(BINDING("a", "normal", "1009") BINDING("b", "normal",
							"1000") "|" BINDING("c", "normal", "1001"),
					"1009: c1 a9"),
			EM_CASE(BINDING("a", "normal", "1009") "|" BINDING(
							"a", "normal", "0"),
					"0:"),
	};
	em_buf_t crowd = em_buf_growing(&em_libc_alloc);

	(void)state;
	EM_CHECK_CASES(describe_updated, cases);
	em_add_repeated(&crowd, BINDING("a", "normal", "1001"), EM_MAX_BINDINGS);
	em_buf_add_z(&crowd, "|" BINDING("b", "normal", "1002"));
	em_check_built(describe_updated, &crowd,
			"1002: b2 a1 a1 a1 a1 a1 a1 a1 a1 a1 a1 a1 a1 a1 a1 a1");
}

static void describe_chosen(em_span_t request, em_buf_t *words)
{
	const em_span_t record = EM_SPAN(BINDING("ended", "normal", "1000") BINDING(
			"sos", "emergency", "2000") BINDING("a", "normal", "2000")
					BINDING("b", "normal", "2000")
							BINDING("c", "normal", "2000"));
	em_binding_t binding;

	assert_true(em_bindings_choose(record, false, request, NOW, &binding));
	em_buf_add(words, binding.user);
}

static void chooses_by_the_request(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("From: <sip:sos@d>", "sip:a@d"),
			EM_CASE("From: <sip:b@d>;tag=1", "sip:b@d"),
			EM_CASE("From: <sip:b@d>\nP-Preferred-Identity: <sip:c@d>",
					"sip:c@d"),
	};

	(void)state;
	EM_CHECK_CASES(describe_chosen, cases);
}

static void describe_country(em_span_t record, em_buf_t *words)
{
	em_binding_t binding;

	assert_true(em_binding_next(&record, &binding));
	em_buf_printf(words, "%d", em_binding_home_country(&binding));
}

static void finds_the_home_country(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Binding: sip:1@ims.mnc015.MCC234.3gppnetwork.org", "234"),
			EM_CASE(ASSOCIATED "<tel:+1>, <sip:1@mcc208.3gppnetwork.org>",
					"208"),
			EM_CASE("Binding: sip:1@mcc234.3gppnetwork.org.example", "0"),
			EM_CASE("Binding: sip:1@mcc234", "0"),
	};

	(void)state;
	EM_CHECK_CASES(describe_country, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(learns_from_the_200),
			cmocka_unit_test(asserts_only_what_is_registered),
			cmocka_unit_test(replaces_the_same_user_and_kind),
			cmocka_unit_test(chooses_by_the_request),
			cmocka_unit_test(finds_the_home_country),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
