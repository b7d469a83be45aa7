/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../tables/keys.h"
#include "support/tables_test.h"
#include "support/text_check.h"

#include <inttypes.h>

#define MALFORMED "is not like +15555550170-+15555550179"

static void describe(em_span_t text, em_buf_t *words)
{
	em_error_t error;
	em_pool_t pool;

	if(em_pool_parse(text, &pool, &error) < 0)
		em_buf_add_z(words, error.text);
	for(size_t i = 0; i < pool.size; i++) {
		assert_true(em_pool_has(&pool, em_pool_key(&pool, i)));
		em_buf_printf(words, "%" PRIu64 " ", em_pool_key(&pool, i));
	}
	assert_false(em_pool_has(&pool, 0));
}

static void reads_ranges_and_lists(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("", ""),
			EM_CASE("+15555550170", "15555550170 "),
			EM_CASE("+18-+21", "18 19 20 21 "),
			EM_CASE(" +7 - +8;+3, +5 +1,", "1 3 5 7 8 "),
			EM_CASE("+3-+6,+1-+4,+4,+2-+3", "1 2 3 4 5 6 "),
			EM_CASE("15555550170", MALFORMED),
			EM_CASE("+15555550170-79", MALFORMED),
			EM_CASE("+1-555-555-0170", MALFORMED),
			EM_CASE("+1,+2x", MALFORMED),
			EM_CASE("+01", MALFORMED),
			EM_CASE("+1-", MALFORMED),
			EM_CASE("+1234567890123456", MALFORMED),
			EM_CASE("+9-+1", "has a range that runs backwards"),
			EM_CASE("+1-+10001", "has more than 10000 numbers"),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

static void limits_its_items(void **state)
{
	em_buf_t text = em_buf_growing(&em_libc_alloc);
	em_error_t error;
	em_pool_t pool;

	(void)state;
	for(int i = 1; i <= EM_MAX_KEY_RANGES; i++)
		em_buf_printf(&text, "+%d ", 2 * i);
	assert_int_equal(em_pool_parse(em_buf_span(&text), &pool, &error), 0);
	assert_int_equal(pool.size, EM_MAX_KEY_RANGES);
	em_buf_add_z(&text, "+1");
	assert_int_equal(em_pool_parse(em_buf_span(&text), &pool, &error), -1);
	assert_int_equal(pool.size, 0);
	em_buf_free(&text);
}

static void column_that_does_not_fit_is_left_out(void **state)
{
	em_tables_t *tables = em_load_with(*state, "psaps.csv",
			"id,uri,keys\na,tel:+1,+10-+19\nb,tel:+2,front door\n");

	assert_true(em_span_is(em_tables_psap(tables, 0)->keys, "+10-+19"));
	assert_int_equal(em_tables_psap(tables, 1)->keys.len, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads_ranges_and_lists),
			cmocka_unit_test(limits_its_items),
			TABLES_TEST(column_that_does_not_fit_is_left_out),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
