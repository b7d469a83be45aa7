/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "text_check.h"

bool em_text_matches(
		em_describe_t *describe, em_span_t input, const char *expected)
{
	char *copy = em_allocate(&em_libc_alloc, input.len);
	char storage[4096];
	em_buf_t words = em_buf_fixed(storage, sizeof(storage));

	assert_non_null(copy);
	memcpy(copy, input.s, input.len);
	describe(em_span(copy, input.len), &words);
	em_free(&em_libc_alloc, copy);
	if(!words.failed && strcmp(storage, expected) == 0)
		return true;
	print_error("   input: %.*s\n", input.len < 900 ? (int)input.len : 900,
			input.s);
	print_error("expected: %s\n   found: %s\n", expected, storage);
	return false;
}

void em_check_cases(
		em_describe_t *describe, const em_text_case_t *cases, size_t count)
{
	size_t wrong = 0;

	for(size_t i = 0; i < count; i++)
		wrong += !em_text_matches(describe, cases[i].input, cases[i].expected);
	assert_int_equal(wrong, 0);
}

void em_check_built(
		em_describe_t *describe, em_buf_t *input, const char *expected)
{
	bool matches = !input->failed
				   && em_text_matches(describe, em_buf_span(input), expected);

	em_buf_free(input);
	assert_true(matches);
}

void em_add_repeated(em_buf_t *buf, const char *text, size_t times)
{
	while(times--)
		em_buf_add_z(buf, text);
}
