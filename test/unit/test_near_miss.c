/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A caller just outside every area. 0.001 degrees are 111 m here. */
#include "../../location/pidf.h"
#include "support/tables_test.h"

#define POINT(at) "<Point>" at "</Point>"
#define SIZE(name, value) "<" #name ">" #value "</" #name ">"
#define CIRCLE(at, metres) "<Circle>" at SIZE(radius, metres) "</Circle>"
#define ELLIPSE(at, major, minor, angle)                                 \
	"<Ellipse>" at SIZE(semiMajorAxis, major) SIZE(semiMinorAxis, minor) \
			SIZE(orientation, angle) "</Ellipse>"
#define BAND(at, inner, outer, start, opening)                       \
	"<ArcBand>" at SIZE(innerRadius, inner) SIZE(outerRadius, outer) \
			SIZE(startAngle, start) SIZE(openingAngle, opening) "</ArcBand>"
#define CORNERS(list) "<Polygon>" list "</Polygon>"
#define COAST_CELL "lte:262-01-7-1"
#define INLAND_CELL "lte:262-01-7-2"

typedef struct
{
	const char *psap; /* "" for the default */
	const char *shape;
	const char *reason, *service, *cell, *last_cell, *order;
	double limit_m; /* negative: switched off */
	uint32_t age_s;
	bool refuses;
} case_t;

static const char *const features[] = {
		AREA("a", BOX(10, 0, 11, 1)),
		AREA("b", BOX(11.01, 0, 12, 1)),              /* across a strait */
		AREA("c", BOX(10.5, -0.012, 10.501, -0.011)), /* a rock */
		AREA("d", POLYGON(RING(20, 0, 21, 1) "," RING(20.4, 0.4, 20.6, 0.6))),
		AREA("e", BOX(20, 0, 20.1, 0.1)), /* a town on its coast */
		FEATURE("`psap`:`h`,`service`:`sos.fire`", BOX(9, 0, 10.2, 3)),
		FEATURE("`psap`:`g`,`Expire`:`2001-01-01`", BOX(30, 0, 31, 1)),
		FEATURE("`psap`:`g`,`Effective`:`2999-01-01`", BOX(30, 0, 31, 1)),
		AREA("f", BOX(-180, 0, -179, 1)),
		AREA("g", BOX(179, 2, 180, 3)),
		AREA("e", BOX(179, 4, -179, 5)),
		AREA("f", BOX(0, 60, 1, 61)),
};

static em_tables_t *load(em_data_dir_t *dir)
{
	FILE *map = em_data_dir_create(dir, "map.geojson");

	for(size_t i = 0; i < EM_COUNT(features); i++)
		for(const char *c = features[i]; *c; c++)
			fputc(*c == '`' ? '"' : *c, map);
	fclose(map);
	em_data_dir_put(
			dir, "access.csv", "kind,id,lat,lon\ndsl,pier,-0.001,11.5\n");
	return em_load_with(dir, "cells.csv",
			"radio,mcc,net,area,cell,lat,lon\n"
			"LTE,262,1,7,1,-0.001,11.5\nLTE,262,1,7,2,0.2,20.2\n");
}

static em_whereabouts_t whereabouts_of(const case_t *c)
{
	em_whereabouts_t where = {
			.consent = c->refuses ? EM_CONSENT_NO : EM_CONSENT_YES};
	char document[8192];
	em_error_t error;

	snprintf(document, sizeof(document), "<geopriv>%s</geopriv>",
			c->shape ? c->shape : "");
	assert_int_equal(
			em_pidf_parse(em_span_z(document), &where.location, &error),
			c->shape ? 0 : -1);
	where.access_count =
			em_access_from_text(em_span_z(c->cell), where.accesses);
	em_access_from_text(em_span_z(c->last_cell), &where.last_cell);
	where.last_cell.age_s = c->age_s;
	return where;
}

static void check_on(const em_tables_t *tables, const case_t *c)
{
	em_whereabouts_t where = whereabouts_of(c);
	em_service_t service = em_sos(c->service ? c->service : "");
	em_policy_t policy = em_policy_default();
	em_decision_t decision;
	em_error_t error;

	if(c->limit_m != 0)
		policy.max_distance_m = c->limit_m < 0 ? 0 : c->limit_m;
	if(c->order)
		em_policy_set_order(&policy, em_span_z(c->order), &error);
	em_decide(tables, &policy, &service, &where, 1700000000, &decision);
	if(strcmp(em_id_of(decision.psap), c->psap) != 0)
		fail_msg("%s: \"%s\" (%s)", c->shape ? c->shape : "no shape",
				em_id_of(decision.psap), decision.reason);
	assert_int_equal(decision.source == EM_SOURCE_DEFAULT, !decision.psap);
	if(c->reason)
		assert_string_equal(decision.reason, c->reason);
}

static void check(void **state, const case_t *cases, size_t count)
{
	em_tables_t *tables = load(*state);

	for(size_t i = 0; i < count; i++)
		check_on(tables, &cases[i]);
}

static void the_nearest_within_the_limit(void **state)
{
	static const case_t cases[] = {
			{"a", POINT("0.5 11.004"),
					.reason = "Point is nearest to feature 1 of map.geojson; "
							  "Point is in no service area"},
			{"b", .shape = POINT("0.5 11.006")},
			{"b", .shape = POINT("-0.0179 11.5")},
			{"", .shape = POINT("-0.0181 11.5")},
			{"", .shape = POINT("-0.013 12.013")}, /* off a corner */
			{"f", .shape = POINT("60.5 1.036")},   /* degrees are shorter */
			{"", .shape = POINT("60.5 1.037")},
			{"b", .shape = CIRCLE("-0.0269 11.5", 1000)},
			{"", .shape = CIRCLE("-0.0271 11.5", 1000)},
			{"b", POINT("-0.8 11.5"), .limit_m = 100000},
			{"", POINT("-0.001 11.5"), .limit_m = 100},
			{"", CIRCLE("-0.001 11.5", 500), .limit_m = -1},
			{"d", .shape = POINT("0.5 20.41")},
			{"", .shape = CIRCLE("0.5 20.5", 5000)},
			{"f", .shape = POINT("0.5 179.99")},
			{"g", .shape = POINT("2.5 -179.99")},
			{"e", .shape = POINT("5.01 -179.5")},
			{"e", .shape = POINT("5.01 179.5")},
			{"", .shape = POINT("90 0")},
	};

	check(state, cases, EM_COUNT(cases));
}

static void the_real_shape_overlaps(void **state)
{
	static const case_t cases[] = {
			{"c", .shape = POINT("-0.01 10.5")},
			{"a", CIRCLE("-0.01 10.5", 1500),
					.reason = "Circle overlaps feature 1 of map.geojson most; "
							  "Circle is in no service area"},
			{"c", .shape = ELLIPSE("-0.01 10.5", 3000, 500, 90)},
			{"a", .shape = ELLIPSE("-0.01 10.5", 3000, 500, 0)},
			{"c", .shape = ELLIPSE("-0.01 10.5", 500, 3000, 0)},
			{"a", .shape = ELLIPSE("-0.01 10.5", 3000, 500, unknown)},
			{"", .shape = ELLIPSE("-0.05 11.5", 9000, 100, 90)},
			{"a", .shape = BAND("-0.001 11.009", 2000, 3000, 135, 180)},
			{"b", .shape = BAND("-0.001 11.001", 2000, 3000, 45, 180)},
			{"a", BAND("-0.0115 10.502", 1300, 1320, 0, 360), .limit_m = 1},
			{"", .shape = CORNERS("-0.05 11.3 -0.05 11.7 -0.051 11.7")},
			{"a", .shape = CORNERS("0.01 10.9 -0.1 11.2 -0.01 11.2")},
			{"f", CIRCLE("0.5 179.9", 20000), .limit_m = 1},
			{"f", CORNERS("0.5 179.8 0.6 179.8 0.5 -179.9"), .limit_m = 1},
			/* Too small for any sample to fall on it. */
			{"c", ELLIPSE("-1 10.5", 110500, 50000, 0), .limit_m = 1},
			{"a", CORNERS("-0.3 10.7 0.1 10.7 -0.3 10.7"), .limit_m = 1},
	};

	check(state, cases, EM_COUNT(cases));
}

static void a_polygon_keeps_the_corners_that_matter(void **state)
{
	em_buf_t shape = em_buf_growing(&em_libc_alloc);

	em_buf_add_z(&shape, "<Polygon>");
	for(int i = 0; i <= 200; i++)
		em_buf_printf(
				&shape, "%f %f ", i == 77 ? 0.01 : -0.1, 10.6 + i * 0.005);
	em_buf_add_z(&shape, "-0.2 11.6 -0.2 10.6</Polygon>");
	check_on(load(*state), &(case_t){"a", shape.s, .limit_m = 1});
	em_buf_free(&shape);
}

static void services_dates_and_sizes_count(void **state)
{
	static const case_t cases[] = {
			{"h", POINT("-0.001 10.1"), .service = ".fire.x"},
			{"h", CIRCLE("-0.001 10.1", 500), .service = ".fire"},
			{"a", POINT("-0.001 10.1"), .service = ".police"},
			{"a", POINT("-0.001 10.21"), .service = ".fire"},
			{"", .shape = CIRCLE("-0.001 9.5", 500)},
			{"", .shape = CIRCLE("-0.001 30.5", 500)},
			{"e", .shape = POINT("-0.001 20.05")},
			{"e", .shape = CIRCLE("-0.001 20.05", 500)},
	};

	check(state, cases, EM_COUNT(cases));
}

static void it_comes_after_every_source(void **state)
{
	static const case_t cases[] = {
			{"d", CIRCLE("-0.001 10.7", 500), .cell = INLAND_CELL},
			{"a", CIRCLE("-0.001 10.7", 500), .cell = COAST_CELL},
			{"b", CIRCLE("-0.001 10.7", 5001), .cell = COAST_CELL},
			{"a", .shape = CIRCLE("-0.001 10.7", 5001)},
			{"b", POINT("-5 10.7"), .cell = COAST_CELL},
			{"b", POINT("-0.001 10.7"), .cell = COAST_CELL,
					.order = "ue-access,geodetic"},
			{"", POINT("-0.001 10.7"), .cell = COAST_CELL, .order = "civic"},
			{"", POINT("-0.001 10.7"), .refuses = true},
			{"b", .cell = COAST_CELL,
					.reason = "UE's cell is nearest to feature 2 of "
							  "map.geojson; UE's cell is in no service area"},
			{"b", .cell = "dsl:pier"},
			{"b", .last_cell = COAST_CELL},
			{"", .last_cell = COAST_CELL, .age_s = 3601},
	};

	check(state, cases, EM_COUNT(cases));
}

/* 3,600 small areas in a ring of sea, and one of 16 times their size. */
static void a_huge_circle_over_many_areas(void **state)
{
	FILE *map = em_data_dir_create(*state, "map.geojson");
	const em_tables_t *tables;

	for(int i = 0; i <= 3600; i++) {
		int x = 40 + i % 60;
		int y = i / 60 - 30;
		double side = i < 3600 ? 0.9 : 3.6;

		fprintf(map,
				"{\"type\":\"Feature\",\"properties\":{\"psap\":\"%s\"},"
				"\"geometry\":{\"type\":\"Polygon\",\"coordinates\":"
				"[[[%d,%d],[%g,%d],[%g,%g],[%d,%g]]]}}\n",
				i < 3600 ? "a" : "b", x, y, x + side, y, x + side, y + side, x,
				y + side);
	}
	fclose(map);
	tables = em_data_dir_load(*state);
	check_on(tables, &(case_t){"b", .shape = CIRCLE("0.95 69.95", 6000000)});
	check_on(tables, &(case_t){"b", .shape = CIRCLE("0.95 69.95", 20000000)});
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(the_nearest_within_the_limit),
			TABLES_TEST(the_real_shape_overlaps),
			TABLES_TEST(a_polygon_keeps_the_corners_that_matter),
			TABLES_TEST(services_dates_and_sizes_count),
			TABLES_TEST(it_comes_after_every_source),
			TABLES_TEST(a_huge_circle_over_many_areas),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
