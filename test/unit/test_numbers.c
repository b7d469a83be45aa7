/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What was dialled, against numbers.csv. */
#include "../../routing/dialled.h"
#include "support/tables_test.h"

#define NUMBERS                   \
	"number,service,mcc,action\n" \
	"110,sos.police,262,\n"       \
	"110,sos.fire,242,\n"         \
	"118,sos.ambulance,222,380\n" \
	"118,sos.fire,,\n"            \
	"144,sos.ambulance,,\n"       \
	"000,,505,\n"                 \
	"112,sos.police,242,380\n"    \
	"1410,sos.mountain,228,380\n"

static void dialled_numbers_and_urns(void **state)
{
	static const struct
	{
		const char *ruri;
		em_countries_t countries;
		const char *service; /* NULL: no emergency */
		const char *number;
		bool wants_380;
	} cases[] = {
			{"URN:Service:SOS.Gas", {{0}, 0}, ".gas", "", false},
			{"tel:911", {{262}, 1}, "", "911", false},
			{"sip:112@example.org", {{262}, 1}, "", "112", false},
			{"sip:112@example.org", {{242}, 1}, ".police", "112", true},
			{"tel:112", {{0}, 0}, ".police", "112", true},
			{"tel:1-1-0;phone-context=+49", {{0}, 0}, ".police", "110", false},
			{"tel:110", {{242, 262}, 2}, ".fire", "110", false},
			{"tel:110", {{310, 262}, 2}, ".police", "110", false},
			{"tel:118", {{0}, 0}, ".fire", "118", false},
			{"tel:118", {{222}, 1}, ".ambulance", "118", true},
			{"tel:118", {{310}, 1}, ".fire", "118", false},
			{"tel:000", {{505}, 1}, "", "000", false},
			{"tel:110", {{310}, 1}, NULL, NULL, false},
			{"tel:0", {{0}, 0}, NULL, NULL, false},
			{"tel:1120", {{0}, 0}, NULL, NULL, false},
			{"sip:911%23@example.org", {{0}, 0}, "", "911", false},
			{"tel:118#", {{0}, 0}, ".fire", "118", false},
			{"tel:11#2", {{0}, 0}, NULL, NULL, false},
			{"tel:#", {{0}, 0}, NULL, NULL, false},
			{"sip:+911@example.org;user=phone", {{0}, 0}, "", "911", false},
			{"tel:+1-911", {{0}, 0}, "", "911", false},
			{"tel:+118#", {{0}, 0}, ".fire", "118", false},
			{"tel:+49110", {{262}, 1}, ".police", "110", false},
			{"tel:+354112", {{262}, 1}, "", "112", false},
			{"tel:+49110", {{310}, 1}, NULL, NULL, false},
			{"tel:+9112", {{0}, 0}, NULL, NULL, false},
			{"tel:+155911", {{0}, 0}, NULL, NULL, false},
			{"tel:+15555550911", {{0}, 0}, NULL, NULL, false},
			{"tel:+#", {{0}, 0}, NULL, NULL, false},
			{"tel:+2", {{0}, 0}, NULL, NULL, false},
			{"sip:sos@example.org", {{0}, 0}, NULL, NULL, false},
			{"urn:service:test.sos", {{0}, 0}, NULL, NULL, false},
	};
	em_tables_t *tables = em_load_with(*state, "numbers.csv", NUMBERS);

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_dialled_t dialled;
		bool matched = em_dialled_match(tables, em_span_z(cases[i].ruri),
				&cases[i].countries, &dialled);
		em_service_t service =
				em_sos(matched && cases[i].service ? cases[i].service : "");

		if(matched != (cases[i].service != NULL))
			fail_msg("%s", cases[i].ruri);
		if(!matched)
			continue;
		assert_string_equal(dialled.service.urn, service.urn);
		assert_string_equal(dialled.number.digits, cases[i].number);
		assert_int_equal(dialled.wants_380, cases[i].wants_380);
	}
}

static void numbers_for_services(void **state)
{
	static const struct
	{
		const char *service;
		em_countries_t countries;
		const char *number;
	} cases[] = {
			{".fire", {{0}, 0}, "118"},
			{".fire.forest", {{242}, 1}, "110"},
			{".ambulance", {{222}, 1}, "144"},
			{".mountain", {{228}, 1}, "1410"},
			{".gas", {{505}, 1}, "000"},
			{".gas", {{262}, 1}, ""},
	};
	em_tables_t *tables = em_load_with(*state, "numbers.csv", NUMBERS);

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_service_t service = em_sos(cases[i].service);
		em_number_t number = {""};

		assert_int_equal(em_number_for_service(tables, &service,
								 &cases[i].countries, &number),
				cases[i].number[0] != 0);
		assert_string_equal(number.digits, cases[i].number);
	}
}

static void listed_services(void **state)
{
	em_tables_t *tables = em_load_with(
			*state, "numbers.csv", "number,service,mcc\n18,sos.fire,208\n");

	assert_true(em_service_is_listed(tables, &(em_service_t){EM_SOS}));
	assert_true(em_service_is_listed(tables, &(em_service_t){EM_SOS ".fire"}));
	assert_false(
			em_service_is_listed(tables, &(em_service_t){EM_SOS ".fire.x"}));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(dialled_numbers_and_urns),
			TABLES_TEST(numbers_for_services),
			TABLES_TEST(listed_services),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
