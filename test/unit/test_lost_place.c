/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which location LoST is asked about. */
#include "../../routing/lost_place.h"
#include "support/places.h"
#include "support/tables_test.h"
#include "support/text_check.h"

#define CELL(id) "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010001000000" id
#define UE(id) "P-Access-Network-Info: " CELL(id) "\r\n"
#define NETWORK(id) "P-Access-Network-Info: " CELL(id) ";network-provided\r\n"
#define LAST(age) \
	"Cellular-Network-Info: " CELL("1") ";cell-info-age=" age "\r\n"
#define BODY(routing, document)                   \
	"Geolocation-Routing: " routing "\r\n"        \
	"Geolocation: <cid:a>\r\nContent-ID: <a>\r\n" \
	"Content-Type: application/pidf+xml\r\n\r\n" document
#define WITH(place) BODY("yes", PIDF(place))
#define HERE POINT("5 6")
#define VAGUE "<Circle>" POS("5 6") "<radius>9000</radius></Circle>"
#define COUNTRY CIVIC("<country>DE</country>")

static const em_tables_t *tables;
static em_policy_t policy;

static void describe(em_span_t request, em_buf_t *words)
{
	const char *gap = em_span_find(request, EM_SPAN("\r\n\r\n"));
	size_t headers = gap ? (size_t)(gap - request.s) + 2 : request.len;
	em_message_t message = {
			em_span(request.s, headers), em_span_skip(request, headers + 2)};
	em_service_t service = em_sos(".fire");
	em_whereabouts_t where;
	em_lost_query_t query;
	em_source_t source;

	em_whereabouts_read(&message, &where);
	source = em_lost_choose_place(tables, &policy, &service, &where, 0, &query);
	if(source == EM_SOURCE_DEFAULT)
		return;
	assert_string_equal(query.service.urn, service.urn);
	em_buf_printf(words, "%s ", em_source_name(source));
	if(query.civic.used)
		em_buf_add(words, em_span(query.civic.text, query.civic.used));
	else
		em_buf_printf(words, "%g %g", query.point.lat, query.point.lon);
}

static void load(void **state)
{
	policy = em_policy_default();
	tables = em_load_with(*state, "cells.csv",
			"radio,mcc,net,area,cell,lat,lon,psap\n"
			"LTE,001,01,1,1,1,2,\nLTE,001,01,1,2,3,4,\nLTE,001,01,1,3,,,a\n");
}

static void the_default_order(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(NETWORK("3") WITH(CITY("Ulm") HERE), "geodetic 5 6"),
			EM_CASE(BODY("yes", PRESENCE(TUPLE(HERE) DEVICE(CITY("Ulm")))),
					"civic Ulm"),
			EM_CASE(UE("1") WITH(VAGUE CITY("Ulm")), "civic Ulm"),
			EM_CASE(UE("1") WITH(VAGUE), "ue-access 1 2"),
			EM_CASE(UE("1") WITH("<Circle>5 6</Circle>"), "ue-access 1 2"),
			EM_CASE(UE("1") WITH(COUNTRY), "ue-access 1 2"),
			EM_CASE(UE("9") WITH(VAGUE COUNTRY), "geodetic 5 6"),
			EM_CASE(WITH(COUNTRY), "civic DE"),
			EM_CASE(UE("1") BODY("no", PIDF(HERE)), "ue-access 1 2"),
			EM_CASE(UE("1") NETWORK("2"), "network-access 3 4"),
			EM_CASE(UE("3") NETWORK("2"), "network-access 3 4"),
			EM_CASE(UE("1") NETWORK("3"), ""),
			EM_CASE(UE("3") WITH(VAGUE), ""),
			EM_CASE(LAST("60"), "last-cell 1 2"),
			EM_CASE(LAST("7200"), ""),
			EM_CASE("", ""),
	};

	load(state);
	EM_CHECK_CASES(describe, cases);
}

static void the_operators_order(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(UE("1") NETWORK("2") WITH(HERE), "ue-access 1 2"),
			EM_CASE(NETWORK("2") WITH(HERE), "geodetic 5 6"),
			EM_CASE(NETWORK("2") WITH(CITY("Ulm")), ""),
	};
	em_error_t error;

	load(state);
	assert_int_equal(
			em_policy_set_order(&policy, EM_SPAN("ue-access,geodetic"), &error),
			0);
	EM_CHECK_CASES(describe, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(the_default_order), TABLES_TEST(the_operators_order)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
