/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/header.h"
#include "support/dice.h"
#include "support/text_check.h"

static bool find_line_by_line(
		em_span_t *rest, const char *name, em_header_t *header)
{
	while(em_header_next(rest, header))
		if(em_header_is(header, name))
			return true;
	return false;
}

static size_t count_same_finds(em_span_t text, const char *name)
{
	em_span_t rest = text;
	em_header_t expected;
	em_header_t found;
	size_t count = 0;

	for(; find_line_by_line(&text, name, &expected); count++) {
		assert_true(em_header_find(&rest, name, &found));
		assert_memory_equal(&found, &expected, sizeof(found));
	}
	assert_false(em_header_find(&rest, name, &found));
	return count;
}

static void a_search_skips_no_header_of_that_name(void **state)
{
	static const char *const pieces[] = {"From", "fROM", "F", "f", "Fromage",
			"To", ":", ":", " ", "\t", "\r", "\n", "\r\n", "\r\n"};
	em_dice_t dice = em_dice(1);
	size_t finds = 0;

	(void)state;
	for(int i = 0; i < 50000; i++) {
		char storage[128];
		em_buf_t text = em_buf_fixed(storage, sizeof(storage));

		for(int piece = 0; piece < i % 12; piece++)
			em_buf_add_z(&text, pieces[em_dice_below(&dice, EM_COUNT(pieces))]);
		finds += count_same_finds(em_buf_span(&text), "From");
	}
	assert_true(finds > 1000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(a_search_skips_no_header_of_that_name),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
