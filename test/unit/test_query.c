/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../routing/query.h"
#include "support/tables_test.h"
#include "support/text_check.h"

#define NO_POSITION "\" is not latitude,longitude[,radius in metres]"
#define NO_SERVICE "\" is not a sos URN or a listed emergency number"

static em_tables_t *tables;

static void describe_query(const em_query_t *query, em_buf_t *words)
{
	const em_shape_t *shape = &query->where.location.shape;

	em_buf_add_z(words, query->service.urn + strlen("urn:service:"));
	if(shape->kind != EM_SHAPE_NONE)
		em_buf_printf(words, " %s %g %g %g",
				shape->kind == EM_SHAPE_POINT ? "point" : "circle",
				shape->centroid.lat, shape->centroid.lon, shape->radius_m);
	else if(em_location_is_known(&query->where.location))
		em_buf_add_z(words, " address");
	for(size_t i = 0; i < query->where.access_count; i++)
		em_buf_printf(words, " mcc %d", query->where.accesses[i].cell.mcc);
}

/* The input is "name=value|name=value". */
static void describe(em_span_t arguments, em_buf_t *words)
{
	em_query_t query = em_query_new();
	em_error_t error;

	while(arguments.len) {
		em_span_t value = em_span_cut(&arguments, '|');
		em_span_t name = em_span_cut(&value, '=');

		if(em_query_set(&query, tables, name, value, &error) < 0) {
			em_buf_add_z(words, error.text);
			return;
		}
	}
	assert_int_equal(query.where.consent, EM_CONSENT_YES);
	describe_query(&query, words);
}

static void reads_arguments(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("", "sos"),
			EM_CASE("position=-90, 180", "sos point -90 180 0"),
			EM_CASE("Position=1.5,2,30", "sos circle 1.5 2 30"),
			EM_CASE("position=91,0", "position: \"91,0" NO_POSITION),
			EM_CASE("position=0,-181", "position: \"0,-181" NO_POSITION),
			EM_CASE("position=1", "position: \"1" NO_POSITION),
			EM_CASE("position=1,2,-3", "position: \"1,2,-3" NO_POSITION),
			EM_CASE("position=1,2,3,4", "position: \"1,2,3,4" NO_POSITION),
			EM_CASE("address=country=DE;A1=Bavaria", "sos address"),
			EM_CASE("address=x", "address: \"x\" is not like "
								 "country=DE;A1=Bavaria;PC=81675"),
			EM_CASE("cell=lte:262-01-1-2|cell=lte:310-260-1-2",
					"sos mcc 262 mcc 310"),
			EM_CASE("cell=x", "cell: \"x\" is not like lte:mcc-mnc-area-cell, "
							  "or wlan:bssid"),
			EM_CASE("service=fire", "sos.fire"),
			EM_CASE("service=sos.gas", "sos.gas"),
			EM_CASE("service=urn:service:sos.police", "sos.police"),
			EM_CASE("service=118", "sos.fire"),
			EM_CASE("service=fire|service=911", "sos"),
			EM_CASE("service=119", "service: \"119" NO_SERVICE),
			EM_CASE("service=urn:service:x",
					"service: \"urn:service:x" NO_SERVICE),
			EM_CASE("a\nb=1", "\"a?b\" is not position, address, cell, service "
							  "or caller"),
	};

	tables = em_load_with(*state, "numbers.csv",
			"number,service\n118,urn:service:sos.fire\n");
	EM_CHECK_CASES(describe, cases);
}

static void refuses_one_cell_too_many(void **state)
{
	const em_span_t cell = EM_SPAN("lte:262-01-1-2");
	em_query_t query = em_query_new();
	em_error_t error;

	(void)state;
	for(int i = 0; i <= EM_MAX_ACCESSES; i++)
		assert_int_equal(
				em_query_set(&query, NULL, EM_SPAN("cell"), cell, &error),
				i < EM_MAX_ACCESSES ? 0 : -1);
	assert_int_equal(query.where.access_count, EM_MAX_ACCESSES);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(reads_arguments),
			cmocka_unit_test(refuses_one_cell_too_many),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
