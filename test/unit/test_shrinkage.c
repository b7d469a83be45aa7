/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../routing/shrinkage.h"
#include "support/tables_test.h"

#define NUMBERS "number,service,mcc\n"
#define TOWNS "country,A3,psap\n"
#define TWO_TOWNS "XX,one,a\nXX,two,a\n"
#define SIX_TOWNS TWO_TOWNS "XX,3,a\nXX,4,a\nXX,5,a\nXX,6,a\n"

static void names_the_first_loss(void **state)
{
	static const struct
	{
		const char *file, *before, *after;
		const char *loss; /* NULL: none that counts */
	} cases[] = {
			{"civic.csv", TOWNS TWO_TOWNS, TOWNS "XX,one,a\n", NULL},
			{"civic.csv", TOWNS SIX_TOWNS "XX,7,a\nXX,8,a\n", TOWNS SIX_TOWNS,
					NULL},
			{"civic.csv", TOWNS SIX_TOWNS "XX,7,a\nXX,8,a\nXX,9,a\n",
					TOWNS SIX_TOWNS, "6 of 9 addresses"},
			{"civic.csv", TOWNS "XX,one,a\n", TOWNS, "0 of 1 addresses"},
			{"numbers.csv", NUMBERS "999,sos,234\n", NUMBERS "999,sos,\n",
					NULL},
			{"numbers.csv", NUMBERS "112,sos,\n", NUMBERS "999,sos,\n", NULL},
			{"numbers.csv", NUMBERS "999,sos,234\n", NUMBERS "999,sos,272\n",
					"999 would no longer"},
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_tables_t *old = em_load_with(dir, cases[i].file, cases[i].before);
		em_error_t error;
		int result;

		dir->tables = NULL;
		result = em_shrinkage_check(old,
				em_load_with(dir, cases[i].file, cases[i].after), 25, &error);
		em_tables_free(old, dir->options.keep);
		assert_int_equal(result, cases[i].loss ? -1 : 0);
		if(cases[i].loss)
			em_assert_holds(error.text, cases[i].loss);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {TABLES_TEST(names_the_first_loss)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
