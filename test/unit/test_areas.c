/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which area answers for a point. */
#include "../../tables/orientation.h"
#include "support/geos_map.h"
#include "support/tables_test.h"

#define SERVICE_AREA(psap, service, geometry) \
	FEATURE("`psap`:`" psap "`,`ServiceURN`:`sos" service "`", geometry)
#define MULTI(first, second) \
	"{`type`:`MultiPolygon`,`coordinates`:[[" first "],[" second "]]}"
#define NEW_YEAR_2030 1893456000

typedef struct
{
	double lon, lat;
	const char *psap;
} probe_t;

static const char *psap_at(const em_tables_t *tables, double lon, double lat,
		const char *sub_services, time_t now)
{
	em_service_t service = em_sos(sub_services);

	return em_id_of(em_psap_at(tables, (em_point_t){lat, lon}, &service, now));
}

static void expect(void **state, const char *map, const probe_t *probe)
{
	em_tables_t *tables = em_load_with(*state, "map.geojson", map);

	for(; probe->psap; probe++) {
		const char *found = psap_at(tables, probe->lon, probe->lat, "", 0);

		if(strcmp(found, probe->psap) != 0)
			fail_msg("%g, %g: \"%s\", not \"%s\"", probe->lon, probe->lat,
					found, probe->psap);
	}
}

static void holes_and_parts(void **state)
{
	expect(state,
			AREA("a", MULTI(RING(0, 0, 9, 9) "," RING(3, 3, 6, 6),
							  RING(21, 1, 20, 2))),
			(probe_t[]){{1, 1, "a"}, {4, 4, ""}, {3, 4, "a"}, {6, 6, "a"},
					{20.5, 1.5, "a"}, {15, 1.5, ""}, {0, 0, "a"}, {9, 9, "a"},
					{5, 9, "a"}, {5, 0, "a"}, {-1, 9, ""}, {NAN, 1, ""},
					{1, 1e300, ""}, {0, 0, NULL}});
}

static void invalid_shapes_cover_what_they_seem_to(void **state)
{
	expect(state,
			AREA("a", MULTI(RING(0, 0, 2, 2), RING(1, 1, 3, 3))) AREA("b",
					POLYGON("[[10,0],[12,2],[12,0],[10,2],[10,2],[10,0]]")),
			(probe_t[]){{1.5, 1.5, "a"}, {10.2, 1, "b"}, {11.8, 1, "b"},
					{11, 1.8, ""}, {0, 0, NULL}});
}

static void the_smallest_area_wins(void **state)
{
	/* d has more square degrees than e, but lies nearer to the pole. */
	expect(state,
			AREA("a", BOX(0, 0, 9, 9)) AREA("b", BOX(1, 1, 2, 2)) AREA("c",
					BOX(1, 1, 2, 2)) AREA("e", BOX(20, 42, 21, 60)) AREA("d",
					BOX(20, 59, 21, 79)) AREA("f",
					POLYGON(RING(-1, -1, 10, 10) "," RING(0.5, 0.5, 9.5, 9.5))),
			(probe_t[]){{1.5, 1.5, "b"}, {2, 2, "b"}, {5, 5, "a"},
					{20.5, 59.5, "d"}, {0.2, 0.2, "f"}, {0, 0, NULL}});
}

static void the_antimeridian_in_every_form(void **state)
{
	static const char *const maps[] = {
			AREA("a", MULTI("[[170,0],[180,0],[180,9],[170,9]]",
							  "[[-180,0],[-170,0],[-170,9],[-180,9]]")),
			AREA("a", BOX(170, 0, -170, 9)),
			AREA("a", BOX(-170, 9, 170, 0)),
			AREA("a", BOX(170, 0, 190, 9)),
			AREA("a", BOX(-190, 0, -170, 9)),
			AREA("a", POLYGON("[[170,0],[180,0],[-180,0],[-170,0],[-170,9],["
							  "170,9]]")),
	};

	for(size_t i = 0; i < EM_COUNT(maps); i++)
		expect(state, maps[i],
				(probe_t[]){{175, 5, "a"}, {-175, 5, "a"}, {180, 5, "a"},
						{-180, 9, "a"}, {-170, 0, "a"}, {185, 5, "a"},
						{0, 5, ""}, {169, 5, ""}, {-169, 5, ""}, {0, 0, NULL}});
	expect(state,
			AREA("a", POLYGON(RING(170, 0, -170, 9) "," RING(
							  -179, 1, -178, 2) "," RING(179, 4, -179, 5))),
			(probe_t[]){{-178.5, 1.5, ""}, {179.5, 4.5, ""}, {-179.5, 4.5, ""},
					{179.5, 1.5, "a"}, {0, 0, NULL}});
	expect(state,
			AREA("a", BOX(170, 0, 180, 9)) AREA("b", BOX(-180, 0, -179, 1))
					AREA("c", BOX(180, 20, -170, 21)),
			(probe_t[]){{-180, 5, "a"}, {180, 0.5, "b"}, {-180, 0.5, "b"},
					{-175, 20.5, "c"}, {0, 20.5, ""}, {0, 0, NULL}});
}

static void the_world_and_a_polar_cap(void **state)
{
	expect(state,
			AREA("a", BOX(-180, -90, 180, 90))
					AREA("b", POLYGON("[[-180,-90],[180,-90],[180,-70],[60,-65]"
									  ",[-60,-65],[-180,-70]]")),
			(probe_t[]){{0, 0, "a"}, {180, 90, "a"}, {0, -80, "b"},
					{-179, -90, "b"}, {0, 0, NULL}});
}

/* 0.1 and 0.3 would be rounded if 360 were added to the longitudes. */
static void a_crossing_area_leaves_no_gap_to_its_neighbour(void **state)
{
	em_tables_t *tables = em_load_with(*state, "map.geojson",
			AREA("a", POLYGON("[[170,0],[-100.1,0],[-100.3,7],[170,7]]")) AREA(
					"b", POLYGON("[[-100.1,0],[-99,0],[-99,7],[-100.3,7]]")));

	for(int i = 0; i < 3000; i++) {
		double lat = 7.0 * i / 3000;
		double lon = -100.1 - 0.2 * i / 3000 + (i % 5 - 2) * 1.5e-14;

		assert_string_not_equal(psap_at(tables, lon, lat, "", 0), "");
	}
}

static void the_most_specific_service_comes_before_size(void **state)
{
	em_tables_t *tables = em_load_with(*state, "map.geojson",
			AREA("a", BOX(0, 0, 1, 1))
					SERVICE_AREA("b", ".fire", BOX(0, 0, 5, 5)) SERVICE_AREA(
							"c", ".fire.forest", BOX(0.5, 0.5, 9, 9)));

	assert_string_equal(psap_at(tables, 0.7, 0.7, ".fire.forest.x", 0), "c");
	assert_string_equal(psap_at(tables, 0.2, 0.2, ".fire.forest", 0), "b");
	assert_string_equal(psap_at(tables, 0.7, 0.7, ".fire", 0), "b");
	assert_string_equal(psap_at(tables, 0.7, 0.7, ".fireworks", 0), "a");
	assert_string_equal(psap_at(tables, 0.7, 0.7, "", 0), "a");
	assert_string_equal(psap_at(tables, 3, 3, "", 0), "");
}

static void areas_change_hands_on_time(void **state)
{
	em_tables_t *tables = em_load_with(*state, "map.geojson",
			FEATURE("`psap`:`a`,`Expire`:`2030-01-01`", BOX(0, 0, 2, 2))
					FEATURE("`psap`:`b`,`Effective`:`2030-01-01`",
							BOX(0, 0, 3, 3)));

	assert_string_equal(psap_at(tables, 1, 1, "", NEW_YEAR_2030 - 1), "a");
	assert_string_equal(psap_at(tables, 2.5, 1, "", NEW_YEAR_2030 - 1), "");
	assert_string_equal(psap_at(tables, 1, 1, "", NEW_YEAR_2030), "b");
}

static void sizes_are_square_kilometres(void **state)
{
	em_tables_t *tables =
			em_load_with(*state, "map.geojson", AREA("a", BOX(0, 0, 1, 1)));

	assert_in_range((int)em_tables_area(tables, 0).size_km2, 12360, 12366);
}

/* Beside the line y = x, where plain arithmetic gives any sign. */
static void orientation_is_exact(void **state)
{
	(void)state;
	for(int x = 0; x < 64; x++)
		for(int y = 0; y < 64; y++) {
			em_point_t p = {0.5 + ldexp(y, -53), 0.5 + ldexp(x, -53)};

			assert_int_equal(em_orientation((em_point_t){12, 12},
									 (em_point_t){24, 24}, p),
					(y > x) - (y < x));
		}
}

typedef struct
{
	FILE *out;
	em_dice_t dice;
	em_point_t origin;
	double unit;
	bool on_lattice; /* so that edges run along tiles and through vertices */
	size_t features;
} drawing_t;

static void draw_vertex(drawing_t *drawing, double x, double y, bool first)
{
	if(drawing->on_lattice) {
		x = round(x);
		y = round(y);
	}
	fprintf(drawing->out, "%s[%.17g,%.17g]", first ? "[" : ",",
			drawing->origin.lon + x * drawing->unit,
			drawing->origin.lat + y * drawing->unit);
}

static void begin_feature(drawing_t *drawing)
{
	fprintf(drawing->out,
			"%s{\"type\":\"Feature\",\"properties\":{\"psap\":\"a\"},"
			"\"geometry\":"
			"{\"type\":\"MultiPolygon\",\"coordinates\":[[",
			drawing->features++ ? "]]}},\n" : "");
}

/* Never nearer to its centre than half the radius; in either winding. */
static void draw_star(drawing_t *drawing, double x, double y, double radius)
{
	size_t corners = 8 + em_dice_below(&drawing->dice, 60);
	double turn = em_dice_below(&drawing->dice, 2) ? 2 * M_PI : -2 * M_PI;

	draw_vertex(drawing, x + radius, y, true);
	for(size_t i = 1; i < corners; i++) {
		double angle = turn * (double)i / (double)corners;
		double reach = em_dice_between(&drawing->dice, radius / 2, radius);

		draw_vertex(
				drawing, x + reach * cos(angle), y + reach * sin(angle), false);
	}
	draw_vertex(drawing, x + radius, y, false);
	fputc(']', drawing->out);
}

static void draw_islands(drawing_t *drawing)
{
	double x = em_dice_between(&drawing->dice, -40, 40);
	double y = em_dice_between(&drawing->dice, -40, 40);
	double radius = em_dice_between(&drawing->dice, 16, 30);

	begin_feature(drawing);
	draw_star(drawing, x, y, radius);
	fputc(',', drawing->out);
	draw_star(drawing, x, y, radius / 4);
	fputs("],[", drawing->out);
	draw_star(drawing, x + 2 * radius, y, radius / 2);
}

/* A corner is moved aside in the same way for each of its four neighbours. */
static void draw_neighbour(drawing_t *drawing, unsigned column, unsigned row)
{
	static const unsigned corners[][2] = {
			{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};

	begin_feature(drawing);
	for(size_t i = 0; i < EM_COUNT(corners); i++) {
		unsigned x = column + corners[i][0];
		unsigned y = row + corners[i][1];
		em_dice_t dice = em_dice(x << 8 | y);
		double aside = em_dice_between(&dice, -1, 1);

		draw_vertex(drawing, 8.0 * x - 32 + aside,
				8.0 * y - 32 + em_dice_between(&dice, -1, 1), i == 0);
	}
	fputc(']', drawing->out);
}

static void draw_map(em_data_dir_t *dir, unsigned seed)
{
	drawing_t drawing = {.out = em_data_dir_create(dir, "map.geojson"),
			.dice = em_dice(seed),
			.unit = ldexp(1, -1 - (int)(seed % 20)),
			.on_lattice = seed % 3 != 0};

	drawing.origin.lon = round(em_dice_between(&drawing.dice, -100, 100));
	drawing.origin.lat = round(em_dice_between(&drawing.dice, -50, 50));
	fputs("{\"type\":\"FeatureCollection\",\"features\":[", drawing.out);
	for(unsigned i = 0; i < 64; i++)
		draw_neighbour(&drawing, i % 8, i / 8);
	for(unsigned i = 0; i < 6; i++)
		draw_islands(&drawing);
	fputs("]]}}]}", drawing.out);
	fclose(drawing.out);
}

static void the_index_agrees_with_geos(void **state)
{
	em_data_dir_t *dir = *state;

	for(unsigned seed = 0; seed < 30; seed++) {
		em_dice_t dice = em_dice(seed);
		em_geos_map_t map;
		em_comparison_t result;

		draw_map(dir, seed);
		assert_non_null(em_data_dir_load(dir));
		map = em_geos_map_open(dir->path, "map.geojson");
		result = em_geos_map_compare(&map, dir->tables, 1000, &dice);
		em_geos_map_close(&map);
		if(result.wrong)
			fail_msg("seed %u: %zu of %zu points", seed, result.wrong,
					result.points);
		assert_true(result.shared > 1000 && result.covered < result.points);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(holes_and_parts),
			TABLES_TEST(invalid_shapes_cover_what_they_seem_to),
			TABLES_TEST(the_smallest_area_wins),
			TABLES_TEST(the_antimeridian_in_every_form),
			TABLES_TEST(the_world_and_a_polar_cap),
			TABLES_TEST(a_crossing_area_leaves_no_gap_to_its_neighbour),
			TABLES_TEST(the_most_specific_service_comes_before_size),
			TABLES_TEST(areas_change_hands_on_time),
			TABLES_TEST(sizes_are_square_kilometres),
			cmocka_unit_test(orientation_is_exact),
			TABLES_TEST(the_index_agrees_with_geos),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
