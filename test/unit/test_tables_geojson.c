/* SPDX-License-Identifier: GPL-2.0-or-later */
/* GeoJSON as GIS tools write it, and broken maps. */
#include "support/tables_test.h"

#define CORNERS "[1,2],[3,2],[3,4],[1,2]"
#define TRIANGLE POLYGON("[" CORNERS "]")
#define TRIANGLE_READ " outline 1,2 3,2 3,4 1,2\n"
#define WITH(properties) FEATURE("`psap`:`a`," properties, TRIANGLE)
#define IN_CRS(name)                      \
	"{`crs`:{`properties`:{`name`:`" name \
	"`}},`features`:[" AREA("a", TRIANGLE) "]}"

typedef struct
{
	const char *text, *expected;
} case_t;

static const char *areas_of(em_data_dir_t *dir, const char *text)
{
	const char *areas =
			strstr(em_describe_tables(em_load_with(dir, "map.geojson", text)),
					"area (");

	return areas ? areas : "";
}

static void untidy_maps_read_like_the_clean_one(void **state)
{
	static const char *const maps[] = {
			COLLECTION(AREA("a", TRIANGLE)),
			"\xef\xbb\xbf \r\n" COLLECTION(
					"\r\n" AREA("a", TRIANGLE) "\r\n") "\r\n",
			AREA("a", TRIANGLE),
			"[" AREA("a", TRIANGLE) "]",
			"\x1e" AREA("a", TRIANGLE) "\n",
			COLLECTION("") "\n" AREA("a", TRIANGLE),
			"{`Features`:[" AREA(
					"a", TRIANGLE) "],`bbox`:[1,2,3,4],`crs`:null,`n`:1}",
			IN_CRS("urn:ogc:def:crs:OGC:1.3:CRS84"),
			IN_CRS("urn:ogc:def:crs:EPSG::4269"),
			FEATURE("`PSAP `:` A`,`ServiceURN`:null,`Expire`:``,`x`:{`y`:[]}",
					TRIANGLE),
			AREA("a", POLYGON("[[1,2,500],[3,2,null],[3,4,0,7],[1,2,500]]")),
			FEATURE("`psap`:`a`,`ServiceURN`:`<Null>`,`Expire`:`NULL`",
					TRIANGLE),
			AREA("a", POLYGON("[[1,2],[3,2],[3,4]]")),
			AREA("a", POLYGON("[[`1`,`2,0`],[3e0,2],[3,4.0],[1,2]]")),
			AREA("a", "{`Type`:`multipolygon`,`Coordinates`:[[],[[" CORNERS
					  "]]]}"),
			AREA("a", "{`type`:`GeometryCollection`,`geometries`:[{`type`:`"
					  "Point`,`coordinates`:[1,2]}," TRIANGLE "]}"),
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(maps); i++) {
		assert_string_equal(
				areas_of(dir, maps[i]), "area () sos psap=a" TRIANGLE_READ);
		assert_string_equal(dir->warnings, "");
	}
}

static void properties_are_read(void **state)
{
	static const case_t cases[] = {
			{WITH("`dsplayname`:`Süd`,`NAME`:`x`"), "area (Süd) sos "},
			{WITH("`NAME`:`Line\\nbreak`"), "area (Line break) sos "},
			{WITH("`service`:`sos.gas`"), " sos.gas psap"},
			{WITH("`SERVICEURN`:`urn:service:sos.fire.forest`"),
					" sos.fire.forest psap"},
			{WITH("`ServiceURN`:`urn:emergency:service:sos.psap`"),
					" sos psap"},
			{WITH("`ServiceURN`:`urn:emergency:service:responder.psap`"),
					" sos psap"},
			{WITH("`ServiceURN`:`urn:emergency:service:responder.ems`"),
					" sos.ambulance psap"},
			{WITH("`ServiceURN`:`urn:nena:service:sos.ems.air`"),
					" sos.ambulance.air psap"},
			{WITH("`ServiceURN`:`urn:emergency:service:responder.coast_guard`"),
					" sos.marine psap"},
			{WITH("`ServiceURN`:`urn:nena:service:responder.police.state_"
				  "police`"),
					" sos.police.state-police psap"},
			{WITH("`Effective`:`2030-01-31`"), " from 1896048000 outline"},
			{WITH("`Effective`:`20300131`"), " from 1896048000 outline"},
			{WITH("`effective`:`2030-01-31T06:00:01.250Z`"),
					" from 1896069601 outline"},
			{WITH("`Expire`:`2030-01-31T06:00:00-05:30`"),
					" until 1896089400 outline"},
			{WITH("`Expire`:`2030/01/31 06:00:00+02`"),
					" until 1896062400 outline"},
			{WITH("`Expire`:1896069600000"), " until 1896069600 outline"},
			{FEATURE("`ServiceURI`:`sip:b@example.org`", TRIANGLE), "psap=b "},
			{WITH("`ServiceURI`:`sip:b@example.org`"), "psap=a "},
	};

	for(size_t i = 0; i < EM_COUNT(cases); i++)
		em_assert_holds(areas_of(*state, cases[i].text), cases[i].expected);
}

#define BY_URI \
	FEATURE("`ServiceURI`:`sip:x@example.org`,`DsplayName`:`X`", TRIANGLE)

static void features_with_one_uri_share_a_psap(void **state)
{
	em_tables_t *tables;
	const em_psap_t *psap;

	em_data_dir_put(*state, "one.geojson", COLLECTION(BY_URI "," BY_URI));
	tables = em_load_with(*state, "two.geojson", BY_URI);
	psap = em_tables_find_psap(tables, EM_SPAN("sip:x@example.org"));
	assert_int_equal(em_tables_counts(tables).psaps, 9);
	assert_true(psap && em_span_is(psap->name, "X"));
	for(size_t i = 0; i < 3; i++)
		assert_ptr_equal(em_tables_area(tables, i).psap, psap);
	assert_true(em_span_is(em_tables_area(tables, 2).file, "two.geojson"));
	assert_int_equal(em_tables_area(tables, 1).feature, 2);
}

static void a_named_property_holds_the_id(void **state)
{
	static const struct
	{
		const char *property, *text, *expected;
	} cases[] = {
			{"GEO_ID", FEATURE("`geo_id`:`07`,`psap`:`1001`", TRIANGLE),
					"psap=07 "},
			{"GEO_ID", FEATURE("`GEO_ID`:1001.0", TRIANGLE), "psap=1001 "},
			{"GEO_ID", FEATURE("`psap`:`07`", TRIANGLE), "psap=07 "},
			{"id", "{`id`:1001,`geometry`:" TRIANGLE "}", "psap=1001 "},
			{"id",
					"{`id`:1001,`properties`:{`ID`:`07`},`geometry`:" TRIANGLE
					"}",
					"psap=07 "},
	};
	em_data_dir_t *dir = *state;

	em_data_dir_put(dir, "psaps.csv",
			"id,uri\n07,sip:a@example.org\n1001,sip:b@example.org\n");
	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		dir->options.id_property = cases[i].property;
		em_assert_holds(areas_of(dir, cases[i].text), cases[i].expected);
	}
}

static void doubtful_features_get_a_warning(void **state)
{
	static const struct
	{
		const char *text, *warning;
		size_t areas;
	} cases[] = {
			{COLLECTION(AREA("a", TRIANGLE) "," FEATURE("", "null")),
					"map.geojson, feature 2: skipped: it has no polygon\n", 1},
			{AREA("a", "{`type`:`MultiLineString`,`coordinates`:[]}"),
					"no polygon", 0},
			{AREA("a", POLYGON("[[1,2],[3,4],[1,2]],[" CORNERS "]")),
					"under three corners", 0},
			{AREA("a", POLYGON("[" CORNERS "],[]")), "under three corners", 1},
			{WITH("`ServiceURN`:`urn:service:counseling.children`"),
					"not an emergency service", 0},
			{WITH("`Effective`:`2031-01-01`,`Expire`:`2030-01-01`"),
					"never in force", 1},
			{WITH("`Expire`:`1899-12-30`"), "never in force", 1},
			{AREA("a", BOX(-100, 0, 100, 1)), "taken to cross the antimeridian",
					1},
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_load_with(dir, "map.geojson", cases[i].text);
		assert_int_equal(em_tables_counts(dir->tables).areas, cases[i].areas);
		em_assert_holds(dir->warnings, cases[i].warning);
	}
}

static void broken_maps_are_refused_with_place_and_cause(void **state)
{
	static const case_t cases[] = {
			{" ", "map.geojson: the file is empty"},
			{"<kml/>", "map.geojson, line 1: not valid JSON at column 1: '{' "
					   "expected"},
			{"{`features`:[\n" AREA("a", TRIANGLE) ",\n  {`a`:x}]}",
					"map.geojson, line 3: not valid JSON at column 9"},
			{"{`features`:[" AREA("a", TRIANGLE), "the file is cut short"},
			{"{`features`:[" AREA("a", TRIANGLE) "]", "the file is cut short"},
			{COLLECTION("") "x", "not valid JSON"},
			{"{`features`:7}", "'[' expected"},
			{"{}", "an empty object"},
			{"{`type`:`Topology`}", "feature 1: not a GeoJSON Feature"},
			{COLLECTION(AREA("a", TRIANGLE) "," AREA("z", TRIANGLE)),
					"map.geojson, feature 2: PSAP \"z\" is not in psaps.csv"},
			{FEATURE("`GEO_ID`:`a`", TRIANGLE), "feature 1: names no PSAP"},
			{FEATURE("`psap`:[`a`]", TRIANGLE),
					"psap is neither text nor a number"},
			{FEATURE("`ServiceURI`:`sip:a@example.org>\\r\\nX: y`", TRIANGLE),
					"is not a valid sip:"},
			{WITH("`ServiceURN`:`urn:service:fire`"),
					"service \"urn:service:fire\" is not"},
			{WITH("`Expire`:`01/02/2030`"),
					"Expire \"01/02/2030\" is not a date like"},
			{WITH("`Expire`:`2030-02-30`"), "is not a date"},
			{WITH("`Expire`:`2030-02-03 25:00`"), "is not a date"},
			{WITH("`Expire`:`2030-02-03 6:00 PM`"), "is not a date"},
			{WITH("`Effective`:1896069600"), "is not a date"},
			{AREA("a", "{`rings`:[[" CORNERS "]]}"),
					"is not GeoJSON: convert the file with ogr2ogr"},
			{AREA("a", "{`type`:`Polygon`}"), "not a list of rings"},
			{AREA("a", "{`type`:`MultiPolygon`}"), "not a list of polygons"},
			{AREA("a", POLYGON("7")), "not a list of positions"},
			{AREA("a", POLYGON(CORNERS)), "not nested as"},
			{AREA("a", POLYGON("[[1,null]]")), "a position is not"},
			{AREA("a", BOX(39, -105, 40, -104)),
					"seem swapped: GeoJSON has the longitude first"},
			{AREA("a", BOX(691000, 5334000, 692000, 5335000)),
					"seem projected: convert to WGS 84 (ogr2ogr -t_srs "
					"EPSG:4326)"},
			{IN_CRS("urn:ogc:def:crs:EPSG::25832"),
					"map.geojson: the coordinates are in "
					"urn:ogc:def:crs:EPSG::25832"},
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		em_data_dir_put(dir, "map.geojson", cases[i].text);
		if(em_data_dir_load(dir))
			fail_msg("loaded %s", cases[i].text);
		em_assert_holds(dir->error.text, cases[i].expected);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(untidy_maps_read_like_the_clean_one),
			TABLES_TEST(properties_are_read),
			TABLES_TEST(features_with_one_uri_share_a_psap),
			TABLES_TEST(a_named_property_holds_the_id),
			TABLES_TEST(doubtful_features_get_a_warning),
			TABLES_TEST(broken_maps_are_refused_with_place_and_cause),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
