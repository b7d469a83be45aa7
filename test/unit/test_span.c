/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "support/dice.h"
#include "support/text_check.h"

#include <inttypes.h>
#include <stdio.h>

static void describe_integer(em_span_t text, em_buf_t *words)
{
	uint64_t value;

	if(em_span_to_uint(text, 10, &value))
		em_buf_printf(words, "%" PRIu64, value);
	if(em_span_to_uint(text, 16, &value))
		em_buf_printf(words, "|%" PRIx64, value);
}

static void describe_double(em_span_t text, em_buf_t *words)
{
	double value;

	if(em_span_to_double(text, &value))
		em_buf_printf(words, "%g", value);
}

static void describe_pieces(em_span_t text, em_buf_t *words)
{
	while(text.len) {
		em_span_t piece = em_span_unwrap(em_span_cut(&text, ','), '"', '"');

		em_buf_printf(words, "(%.*s)", EM_FMT(piece));
	}
}

/* The input is "text|word". */
static void describe_search(em_span_t word, em_buf_t *words)
{
	em_span_t text = em_span_cut(&word, '|');
	const char *found = em_span_find(text, word);
	char prefix[4];

	if(found)
		em_buf_printf(words, "at %d;", (int)(found - text.s));
	if(em_list_has(text, word))
		em_buf_add_z(words, "listed;");
	if(em_span_equal(text, word))
		em_buf_add_z(words, "equal;");
	if(!em_span_copy(word, prefix, sizeof(prefix)))
		em_buf_printf(words, "long%s;", prefix);
	else if(em_span_take(&text, prefix))
		em_buf_printf(words, "then %.*s;", EM_FMT(text));
}

static void reads_integers(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("007", "7|7"),
			EM_CASE("fFfFfFfFfFfFfFfF", "|ffffffffffffffff"),
			EM_CASE("10000000000000000", "10000000000000000"),
			EM_CASE("18446744073709551615", "18446744073709551615"),
			EM_CASE("18446744073709551616", ""),
			EM_CASE("", ""),
			EM_CASE("-1", ""),
			EM_CASE("1 ", ""),
			EM_CASE("1g", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_integer, cases);
}

static void reads_finite_decimals(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("-12.5", "-12.5"),
			EM_CASE("+.5E2", "50"),
			EM_CASE("1e999", ""),
			EM_CASE("nan", ""),
			EM_CASE("0x10", ""),
			EM_CASE("1,5", ""),
			EM_CASE("1.2.3", ""),
			EM_CASE("1\0", ""),
			EM_CASE("", ""),
	};
	em_buf_t endless = em_buf_growing(&em_libc_alloc);

	(void)state;
	EM_CHECK_CASES(describe_double, cases);
	em_add_repeated(&endless, "1", 200);
	em_check_built(describe_double, &endless, "");
}

static void cuts_and_unwraps(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("a,,\t b\r\n,", "(a)()(b)"),
			EM_CASE(" \" a\" ,\",\"\",\"b", "( a)(\")()(\"b)"),
			EM_CASE("", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_pieces, cases);
}

static void searches_in_any_case(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("abc|abc", "at 0;listed;equal;then ;"),
			EM_CASE("Ab, c|aB", "at 0;listed;then , c;"),
			EM_CASE("ab, c|C", "at 4;listed;"),
			EM_CASE("abcd,e|bc", "at 1;"),
			EM_CASE("ab|abc", ""),
			EM_CASE("\xc4|\xe4", ""),
			EM_CASE("x|abcd", "long;"),
	};

	(void)state;
	EM_CHECK_CASES(describe_search, cases);
}

static void rounds_decimals_as_strtod_does(void **state)
{
	em_dice_t dice = em_dice(1);

	(void)state;
	for(int i = 0; i < 100000; i++) {
		char text[32];
		double value;
		double expected;

		snprintf(text, sizeof(text), "%.*f", i % 18,
				em_dice_between(&dice, -200, 200));
		expected = strtod(text, NULL);
		assert_true(em_span_to_double(em_span_z(text), &value));
		assert_memory_equal(&value, &expected, sizeof(value));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads_integers),
			cmocka_unit_test(reads_finite_decimals),
			cmocka_unit_test(rounds_decimals_as_strtod_does),
			cmocka_unit_test(cuts_and_unwraps),
			cmocka_unit_test(searches_in_any_case),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
