/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/charging.h"
#include "support/text_check.h"

static void describe_fields(em_span_t text, em_buf_t *words)
{
	em_vector_t vector = em_vector_parse(text);

	em_buf_printf(words, "%.*s|%.*s|%.*s%s%s", EM_FMT(vector.icid),
			EM_FMT(vector.orig_ioi), EM_FMT(vector.term_ioi),
			em_vector_has_others(&vector) ? " others" : "",
			em_ioi_is_type_3(vector.orig_ioi) ? " type-3" : "");
}

static void describe_forwarded(em_span_t text, em_buf_t *words)
{
	em_vector_t vector = em_vector_parse(text);

	vector.orig_ioi = EM_SPAN("own");
	vector.term_ioi = EM_NO_SPAN;
	em_vector_write(&vector, words);
}

static void describe_iois(em_span_t network, em_buf_t *words)
{
	em_ioi_write(network, false, words);
	em_buf_add_char(words, '|');
	em_ioi_write(network, true, words);
}

static void reads(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("", "||"),
			EM_CASE("icid-value=1;orig-ioi=a;term-ioi=b", "1|a|b"),
			EM_CASE("Orig-IOI = a ; ICID-Value=\"1;2=3\"", "\"1;2=3\"|a|"),
			EM_CASE("icid-value=1;icid-value=2", "1||"),
			EM_CASE("icid-value=1;x=\";orig-ioi=a\"", "1|| others"),
			EM_CASE("orig-ioi=\"Type 3a\"", "|\"Type 3a\"| type-3"),
			EM_CASE("orig-ioi=\"Type 1a\"", "|\"Type 1a\"|"),
			EM_CASE("icid-value=\"open\\\"", "||"),
	};

	(void)state;
	EM_CHECK_CASES(describe_fields, cases);
}

static void writes(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("term-ioi=b;x;orig-ioi=a;icid-value=1;orig-ioi=c",
					"icid-value=1;x;orig-ioi=own"),
			EM_CASE("icid-value=1;eps-info=\"a=1;b=2,c\"",
					"icid-value=1;eps-info=\"a=1;b=2,c\";orig-ioi=own"),
			EM_CASE("icid-value=1;x=\"a\r\n b\"",
					"icid-value=1;x=\"a   b\";orig-ioi=own"),
			EM_CASE("icid-value=1;x=<open", "icid-value=1;orig-ioi=own"),
			EM_CASE("icid-value=1;\x05orig-ioi=forged",
					"icid-value=1;orig-ioi=own"),
	};
	static const em_text_case_t iois[] = {
			EM_CASE("a.example", "a.example|\"Type 3a.example\""),
			EM_CASE("", "|"),
	};

	(void)state;
	EM_CHECK_CASES(describe_forwarded, cases);
	EM_CHECK_CASES(describe_iois, iois);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads),
			cmocka_unit_test(writes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
