/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From what a request says to a PSAP, and why. */
#include "../../routing/sources.h"
#include "support/tables_test.h"

#define IN_A 0.5 /* longitudes, at latitude 0.5 */
#define AT_SEA 50
#define KNOWN_CELL "lte:262-01-7-100"

typedef struct
{
	const char *psap; /* "" for the default */
	const char *reason;
	const char *service, *order, *rule;
	double lon, radius_m;
	const char *civic, *network, *ue, *last, *problem;
	uint32_t age_s;
	em_source_t source;
	bool civic_first, silent, refuses; /* the last two: Geolocation-Routing */
} case_t;

static em_tables_t *load(em_data_dir_t *dir)
{
	em_data_dir_put(dir, "map.geojson",
			AREA("a", BOX(0, 0, 1, 1)) FEATURE(
					"`psap`:`h`,`service`:`sos.fire`", BOX(0, 0, 1, 1)));
	em_data_dir_put(dir, "civic.csv",
			"country,A1,A2,A3,PC,service,psap\n"
			"DE,,,,,,g\n"
			"DE,Bayern,,,,,b\n"
			"DE,Bayern,,München,,,c\n"
			"DE,,,,01067,,d\n"
			"DE,Bayern,,,,sos.fire,h\n"
			"DE,,,Gießen,,,e\n"
			"FR,,,L'Haÿ-les-Roses,,,f\n"
			"TR,,,Diyarbakır,,,f\n"
			"GB,,,,SW1A 1AA,,e\n"
			"US,,,,02134,,e\n"
			"US,PA,York,,,,c\n"
			"US,PA,,York,,,d\n");
	em_data_dir_put(dir, "access.csv",
			"kind,id,psap,lat,lon\n"
			"wlan,00:00:5E:00:53:01,,0.5,0.5\n"
			"dsl,Line-1,e,,\n");
	return em_load_with(dir, "cells.csv",
			"radio,mcc,net,area,cell,lon,lat,psap\n"
			"LTE,262,1,7,100,,,c\n"
			"LTE,262,1,7,101,0.5,0.5,\n"
			"LTE,262,1,7,102,50,0.5,\n"
			"LTE,262,1,7,103,0.5,0.5,b\n"
			"LTE,262,1,7,101,50,50,\n"
			"LTE,262,1,7,,2,3,d\n"
			"LTE,262,1,,900,,,e\n"
			"LTE,262,1,0,0,,,f\n"
			"UMTS,262,1,7,,,,f\n"
			"GSM,262,1,8,100,,,g\n"
			"NR,310,10,7,100,,,b\n"
			"NR,405,01,7,100,,,c\n"
			"NR,405,001,7,100,,,d\n"
			",208,1,7,,,,e\n");
}

static em_access_t access_of(const char *text)
{
	em_access_t access = {0};

	assert_true(!text || em_access_from_text(em_span_z(text), &access));
	return access;
}

static em_whereabouts_t whereabouts_of(const case_t *c)
{
	em_whereabouts_t where = {
			.consent = c->refuses ? EM_CONSENT_NO : EM_CONSENT_YES};

	if(c->silent)
		where.consent = EM_CONSENT_ABSENT;
	if(c->lon != 0)
		where.location.shape = (em_shape_t){.kind = EM_SHAPE_CIRCLE,
				.centroid = {0.5, c->lon},
				.radius_m = c->radius_m};
	assert_true(
			!c->civic
			|| em_civic_from_text(em_span_z(c->civic), &where.location.civic));
	where.location.civic_outranks_shape = c->civic_first;
	if(c->ue)
		where.accesses[where.access_count++] = access_of(c->ue);
	if(c->network) {
		where.accesses[where.access_count] = access_of(c->network);
		where.accesses[where.access_count++].network_provided = true;
	}
	where.last_cell = access_of(c->last);
	where.last_cell.age_s = c->age_s;
	em_span_copy(em_span_z(c->problem), where.problem, sizeof(where.problem));
	return where;
}

static em_decision_t decide(const em_tables_t *tables, const case_t *c)
{
	em_whereabouts_t where = whereabouts_of(c);
	em_service_t service = em_sos(c->service ? c->service : "");
	em_policy_t policy = em_policy_default();
	em_decision_t decision;
	em_error_t error;

	if(c->order)
		assert_int_equal(
				em_policy_set_order(&policy, em_span_z(c->order), &error), 0);
	if(c->rule)
		assert_int_equal(
				em_policy_set_routing(&policy, em_span_z(c->rule), &error), 0);
	em_decide(tables, &policy, &service, &where, 0, &decision);
	return decision;
}

static void check(void **state, const case_t *cases, size_t count)
{
	em_tables_t *tables = load(*state);

	for(size_t i = 0; i < count; i++) {
		em_decision_t decision = decide(tables, &cases[i]);

		if(strcmp(em_id_of(decision.psap), cases[i].psap) != 0)
			fail_msg("case %zu: \"%s\" (%s)", i, em_id_of(decision.psap),
					decision.reason);
		assert_int_equal(decision.source == EM_SOURCE_DEFAULT, !decision.psap);
		assert_true(decision.reason[0]);
		if(cases[i].reason) {
			assert_string_equal(decision.reason, cases[i].reason);
			assert_int_equal(decision.source, cases[i].source);
		}
	}
}

static void sources_are_tried_in_order(void **state)
{
	static const case_t cases[] = {
			{"a", "Circle is in feature 1 of map.geojson",
					.source = EM_SOURCE_GEODETIC, .lon = IN_A,
					.civic = "country=DE;A1=Bayern", .network = KNOWN_CELL},
			{"b",
					"address matches line 3 of civic.csv; Circle is in no "
					"service area",
					.source = EM_SOURCE_CIVIC, .lon = AT_SEA,
					.civic = "country=DE;A1=Bayern", .network = KNOWN_CELL},
			{"c",
					"network-provided cell is listed in cells.csv; address "
					"matches no row of civic.csv",
					.source = EM_SOURCE_NETWORK_ACCESS,
					.civic = "country=AT;A1=Tirol", .network = KNOWN_CELL,
					.ue = "dsl:line-1"},
			{"e",
					"UE's access id is listed in access.csv; network-provided "
					"cell is not in cells.csv",
					.source = EM_SOURCE_UE_ACCESS, .network = "nr:262-01-7-100",
					.ue = "dsl:line-1", .last = KNOWN_CELL},
			{"c",
					"last cell is listed in cells.csv; UE's access id is not "
					"in access.csv",
					.source = EM_SOURCE_LAST_CELL, .ue = "eth:line-1",
					.last = KNOWN_CELL, .age_s = 3600},
			{"", "no source gave a PSAP; last cell is older than max_cell_age",
					.source = EM_SOURCE_DEFAULT, .last = KNOWN_CELL,
					.age_s = 3601},
			{"", "no source gave a PSAP; broken XML",
					.source = EM_SOURCE_DEFAULT, .problem = "broken XML"},
			{"", "no location in the request", .source = EM_SOURCE_DEFAULT},
			{"c", .order = " UE-access , geodetic", .lon = IN_A,
					.ue = KNOWN_CELL},
			{"", .order = "geodetic", .ue = KNOWN_CELL},
			{"b", .lon = IN_A, .civic = "country=DE;A1=Bayern",
					.civic_first = true},
			{"a", .lon = IN_A, .civic = "country=AT;A1=Tirol",
					.civic_first = true, .ue = KNOWN_CELL},
			{"a", .order = "geodetic", .lon = IN_A,
					.civic = "country=DE;A1=Bayern", .civic_first = true},
	};

	check(state, cases, EM_COUNT(cases));
}

static void geolocation_needs_consent(void **state)
{
	static const case_t cases[] = {
			{"c",
					"UE's cell is listed in cells.csv; location not used: "
					"Geolocation-Routing is absent",
					.source = EM_SOURCE_UE_ACCESS, .silent = true, .lon = IN_A,
					.ue = KNOWN_CELL},
			{"",
					"no source gave a PSAP; location not used: "
					"Geolocation-Routing is not yes",
					.source = EM_SOURCE_DEFAULT, .refuses = true,
					.civic = "country=DE;A1=Bayern"},
			{"", .silent = true, .lon = IN_A, .radius_m = 9000},
			{"a", .rule = "unless-no", .silent = true, .lon = IN_A},
			{"", .rule = "unless-no", .refuses = true, .lon = IN_A},
			{"a", .rule = "Always", .refuses = true, .lon = IN_A},
	};

	check(state, cases, EM_COUNT(cases));
}

static void vague_locations_yield_but_beat_the_default(void **state)
{
	static const case_t cases[] = {
			{"a", .lon = IN_A, .radius_m = 5000, .ue = KNOWN_CELL},
			{"c",
					"UE's cell is listed in cells.csv; the shape is vaguer "
					"than max_radius",
					.source = EM_SOURCE_UE_ACCESS, .lon = IN_A,
					.radius_m = 5001, .ue = KNOWN_CELL},
			{"a",
					"Circle is in feature 1 of map.geojson; the shape is "
					"vaguer than max_radius; UE's cell is not in cells.csv",
					.source = EM_SOURCE_GEODETIC, .lon = IN_A, .radius_m = 5001,
					.ue = "lte:262-02-7-100"},
			{"b", .lon = IN_A, .radius_m = 5001,
					.civic = "country=DE;A1=Bayern"},
			{"a", .lon = IN_A, .radius_m = 5001,
					.civic = "country=DE;A1=Hessen"},
			{"c", .civic = "country=DE", .ue = KNOWN_CELL},
			{"c", .civic = "country=DE;FLR=2", .ue = KNOWN_CELL},
			{"a", .civic = "country=DE", .civic_first = true, .lon = IN_A},
			{"a", .civic = "country=DE", .civic_first = true, .lon = IN_A,
					.radius_m = 5001},
			{"g", .civic = "country=DE", .lon = AT_SEA, .radius_m = 5001},
			{"g", .civic = "country=DE;A1=Hessen", .ue = KNOWN_CELL},
	};

	check(state, cases, EM_COUNT(cases));
}

static void addresses_take_the_most_specific_row(void **state)
{
	static const case_t cases[] = {
			{"g", .civic = "country=DE;A1=Hessen;A3=München"},
			{"b", .civic = "country=DE;A1=Bayern;A3=Passau"},
			{"c", .civic = "country=de;A1=BAYERN;A2=Oberbayern;A3=MÜNCHEN;RD="
						   "Marienplatz"},
			{"c", .civic = "country=DE;A1=Ｂayern;A3=Mu\xcc\x88n\xc2\xad"
						   "chen"},
			{"c", .civic = "country=DE;A1=Bayern;A2=München"},
			{"b", .civic = "country=DE;A1=Bayern;A2=München;A3=Garching"},
			{"d", .civic = "country=DE;A1=Bayern;A3=München;PC=01067"},
			{"g", .civic = "country=DE;PC=1067"},
			{"e", .civic = "country=DE;A3=GIESSEN"},
			{"f", .civic = "country=FR;A3=l’haÿ–les–roses"},
			{"f", .civic = "country=TR;A3=DİYARBAKIR"},
			{"e", .civic = "country=GB;PC=sw1a1aa"},
			{"e", .civic = "country=US;PC=02134-1001"},
			{"c", .civic = "country=US;A1=PA;A2=York"},
			{"h", .service = ".fire.x",
					.civic = "country=DE;A1=Bayern;A3=München"},
			{"c", .service = ".police",
					.civic = "country=DE;A1=Bayern;A3=München"},
			{"c", .civic = "country=DEU;A1=Bayern;A3=München"},
			{"e", .civic = "country=usa;PC=02134"},
			{"e", .civic = "country=UK;PC=SW1A 1AA"},
			{"c", .civic = "country=US;A1=US-PA;A2=York"},
			{"c", .civic = "country=US;A1=Pa.;A2=York"},
			{"f", .civic = "country=FR;A3=L'Haÿ les Roses"},
			{"", .civic = "country=FR;A3=L'Haÿles-Roses"},
			{"", .civic = "country=DEN;A1=Bayern"},
			{"", .civic = "A1=Bayern"},
	};

	check(state, cases, EM_COUNT(cases));
}

static void a_table_of_one_country_supplies_a_missing_one(void **state)
{
	static const case_t cases[] = {
			{"b", .civic = "A1=Bayern"},
			{"", .civic = "A1=Tirol"},
			{"", .civic = "country=AT;A1=Bayern"},
			{"c", .civic = "country=DE;A1=Ober\177Pfalz"},
	};
	em_tables_t *tables = em_load_with(*state, "civic.csv",
			"country,A1,psap\nDEU,,a\nde,Bayern,b\nDE,Ober\177Pfalz,c\n");

	for(size_t i = 0; i < EM_COUNT(cases); i++)
		assert_string_equal(
				em_id_of(decide(tables, &cases[i]).psap), cases[i].psap);
}

static void cells_and_access_points(void **state)
{
	static const case_t cases[] = {
			{"a", .ue = "lte:262-01-7-101"},
			{"h", .ue = "lte:262-01-7-101", .service = ".fire"},
			{"b", .ue = "lte:262-01-7-103"},
			{"d", "UE's cell is listed in cells.csv, by the row for its area",
					.source = EM_SOURCE_UE_ACCESS, .ue = "lte:262-01-7-555"},
			{"d", .ue = "lte:262-01-7-102"},
			{"", .ue = "lte:262-01-8-100"},
			{"c", .ue = "lte:262-01--100"},
			{"", .ue = "lte:262-01--555"},
			{"e", .ue = "lte:262-01-7-900"},
			{"f", .ue = "lte:262-01-0-0"},
			{"f", .ue = "utran:262-01-7"},
			{"g", .ue = "geran:262-01-8-100"},
			{"", .ue = "geran:262-01-7-100"},
			{"b", .ue = "nr:310-010-7-100"},
			{"c", .ue = "nr:405-01-7-100"},
			{"d", .ue = "nr:405-001-7-100"},
			{"c", .ue = "nr:405-1-7-100"},
			{"e", .ue = "nr:208-01-7-1"},
			{"", .ue = "lte:262-01-6-68719476836"},
			{"a", .ue = "wlan:00005e005301"},
	};

	check(state, cases, EM_COUNT(cases));
}

static void the_decision_names_the_service_that_matched(void **state)
{
	em_tables_t *tables = load(*state);
	em_decision_t fire =
			decide(tables, &(case_t){.lon = IN_A, .service = ".fire.x"});
	em_decision_t gas =
			decide(tables, &(case_t){.lon = IN_A, .service = ".gas"});

	assert_string_equal(fire.service.urn, EM_SOS ".fire");
	assert_string_equal(gas.service.urn, EM_SOS);
}

static void positions_of_accesses(void **state)
{
	static const struct
	{
		const char *access;
		double lon; /* 0: not known */
	} cases[] = {{"lte:262-01-7-102", 50}, {"lte:262-01-7-555", 2},
			{"wlan:00005e005301", 0.5}, {"dsl:line-1", 0},
			{"lte:262-02-7-102", 0}};
	em_tables_t *tables = load(*state);

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_access_t access = access_of(cases[i].access);
		em_point_t position = {0};

		assert_int_equal(em_access_position(tables, &access, &position),
				cases[i].lon != 0);
		assert_true(position.lon == cases[i].lon);
	}
}

static void mistaken_policies_are_named(void **state)
{
	static const char *const orders[][2] = {{"geodetic,gps", "\"gps\" is not"},
			{"civic,civic", "civic is named twice"}, {" , ", "no source"},
			{"lost", "\"lost\" is not"}};
	em_policy_t policy = em_policy_default();
	em_error_t error;

	(void)state;
	for(size_t i = 0; i < EM_COUNT(orders); i++) {
		assert_int_equal(
				em_policy_set_order(&policy, em_span_z(orders[i][0]), &error),
				-1);
		em_assert_holds(error.text, orders[i][1]);
		assert_int_equal(policy.order_count, EM_SOURCE_DEFAULT);
	}
	assert_int_equal(
			em_policy_set_routing(&policy, EM_SPAN("yes"), &error), -1);
	em_assert_holds(error.text, "strict, unless-no or always");
	assert_string_equal(em_source_name(EM_SOURCE_LOST), "lost");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(sources_are_tried_in_order),
			TABLES_TEST(geolocation_needs_consent),
			TABLES_TEST(vague_locations_yield_but_beat_the_default),
			TABLES_TEST(addresses_take_the_most_specific_row),
			TABLES_TEST(a_table_of_one_country_supplies_a_missing_one),
			TABLES_TEST(cells_and_access_points),
			TABLES_TEST(the_decision_names_the_service_that_matched),
			TABLES_TEST(positions_of_accesses),
			cmocka_unit_test(mistaken_policies_are_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
