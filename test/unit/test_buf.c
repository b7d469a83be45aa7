/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The append buffer, and the JSON strings and errors that are written in it. */
#include "../../base/error.h"
#include "../../base/json.h"
#include "support/failing_alloc.h"
#include "support/text_check.h"

static void describe_unescaped(em_span_t text, em_buf_t *words)
{
	em_buf_add_unescaped(words, text);
}

static void describe_tamed(em_span_t text, em_buf_t *words)
{
	em_buf_add_printable(words, text);
	em_buf_add_header(words, "|H", text);
}

static void describe_json(em_span_t text, em_buf_t *words)
{
	em_json_add_string(words, text);
}

static void unescapes(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("%41+%3c%2541", "A+<%41"),
			EM_CASE("%zz%%41%4", "%zz%A%4"),
			EM_CASE("%", "%"),
	};

	(void)state;
	EM_CHECK_CASES(describe_unescaped, cases);
}

static void keeps_text_on_its_line(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("a\r\nb\0\x7f", "a??b??|H: a  b  \r\n"),
			EM_CASE("\xc3\xa4", "\xc3\xa4|H: \xc3\xa4\r\n"),
	};

	(void)state;
	EM_CHECK_CASES(describe_tamed, cases);
}

static void writes_json_strings(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("", "\"\""),
			EM_CASE("a\"\\/", "\"a\\\"\\\\/\""),
			EM_CASE("\0\n\x7f\xc2\x85", "\"\\u0000\\u000a\\u007f\\u0085\""),
			EM_CASE("\xc3\xa4\xf0\x9f\x9a\x91", "\"\xc3\xa4\xf0\x9f\x9a\x91\""),
			EM_CASE("\xff\xc0\x80\xed\xa0\x80x\xe2\x82", "\"??????x??\""),
	};

	(void)state;
	EM_CHECK_CASES(describe_json, cases);
}

static void fixed_storage_keeps_what_fitted(void **state)
{
	char storage[6];
	em_buf_t buf = em_buf_fixed(storage, sizeof(storage));

	(void)state;
	em_buf_add_decimal(&buf, -1.256, 2);
	assert_false(buf.failed);
	assert_string_equal(storage, "-1.26");
	em_buf_add_char(&buf, 'x');
	assert_true(buf.failed);

	buf = em_buf_fixed(storage, sizeof(storage));
	em_buf_add_z(&buf, "ab");
	em_buf_printf(&buf, "%d", 1234);
	em_buf_add_z(&buf, "c");
	em_buf_free(&buf);
	assert_true(buf.failed);
	assert_string_equal(storage, "ab");
}

static void reports_each_failed_allocation(void **state)
{
	em_failing_alloc_t failing;
	size_t turn = 0;

	(void)state;
	do {
		em_buf_t buf;

		em_failing_alloc_init(&failing, ++turn);
		buf = em_buf_growing(&failing.alloc);
		em_add_repeated(&buf, "ab", 100);
		em_buf_printf(&buf, "%01000d", 0);
		em_json_add_string(&buf, EM_SPAN("\n"));
		assert_int_equal(buf.failed, failing.failed);
		assert_true(buf.failed || buf.len == 1208);
		assert_true(!buf.s || strlen(buf.s) == buf.len);
		em_buf_free(&buf);
		assert_int_equal(failing.live, 0);
	} while(failing.failed);
	assert_true(turn > 3);
}

static void an_error_is_one_bounded_line(void **state)
{
	em_error_t error;

	(void)state;
	assert_int_equal(em_fail(&error, "a\n%d", 1), -1);
	em_fail(&error, "file: %s", error.text);
	assert_string_equal(error.text, "file: a?1");
	em_fail(&error, "%02000d", 0);
	assert_int_equal(strlen(error.text), sizeof(error.text) - 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(unescapes),
			cmocka_unit_test(keeps_text_on_its_line),
			cmocka_unit_test(writes_json_strings),
			cmocka_unit_test(fixed_storage_keeps_what_fitted),
			cmocka_unit_test(reports_each_failed_allocation),
			cmocka_unit_test(an_error_is_one_bounded_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
