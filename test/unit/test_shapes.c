/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../location/gml.h"
#include "support/places.h"
#include "support/text_check.h"

#define IN_SYSTEM(name, text) \
	PIDF("<Point srsName='" name "'>" POS(text) "</Point>")
#define ROUND(name, sizes) \
	PIDF("<gs:" name ">" POS("48 11") sizes "</gs:" name ">")
#define RADIUS(uom, text) \
	ROUND("Circle", "<gs:radius uom='" uom "'>" text "</gs:radius>")
#define AXES \
	"<semiMajorAxis>30</semiMajorAxis><semiMinorAxis>70</semiMinorAxis>"
#define BAND(inner, outer, uom, start, opening)                                \
	ROUND("ArcBand", "<innerRadius>" inner "</innerRadius><outerRadius>" outer \
					 "</outerRadius><startAngle uom='" uom "'>" start          \
					 "</startAngle><openingAngle uom='" uom "'>" opening       \
					 "</openingAngle>")
#define POLYGON(ring)                                                   \
	"<Polygon><exterior><LinearRing>" ring "</LinearRing></exterior></" \
	"Polygon>"
#define LIST(text) PIDF(POLYGON("<posList>" text "</posList>"))

#define NOT_A_POSITION "[Point: a position is not two or three numbers]"
#define NO_SIZE                                                            \
	"Point 48 11 [Circle: its size cannot be read, so only its centre is " \
	"used]"
#define NO_BAND \
	" [ArcBand: it is malformed, so a circle about its origin is used]"
/* 0.1 degrees from its centre to each corner, along the axes. */
#define DIAMOND "Polygon 10 20 r=11120"

static void reads_positions(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(PIDF(POINT("48.1 -11.5")), "Point 48.1 -11.5"),
			EM_CASE(PIDF(POINT("\n +4.81e1\t11.5 -3 ")),
					"Point 48.1 11.5 alt=-3"),
			EM_CASE(PIDF(POINT("48.1 11.5 NaN")), "Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("48.1,11.5")), "Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("48, 11")), "Point 48 11"),
			EM_CASE(PIDF(POINT("48.1;11.5")), "Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("48,1 11,5")), "Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("48,1, 11,5")), "Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("48.1 11,5")), "Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("48.<!-- -->1 <![CDATA[11]]>.&#53;")),
					"Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("33:30:36S 70:45W")), "Point -33.51 -70.75"),
			EM_CASE(PIDF(POINT("-0:30 11°15'36\"")), "Point -0.5 11.26"),
			EM_CASE(PIDF(POINT("48.1° N, 11.5° W")), "Point 48.1 -11.5"),
			EM_CASE(PIDF(POINT("48°6\u20320\u2033\u00A0\u221211.5")),
					"Point 48.1 -11.5"),
			EM_CASE(PIDF(POINT("S 48.1 E11.5")), "Point -48.1 11.5"),
			EM_CASE(PIDF(POINT("122.5W 37.5N")), "Point 37.5 -122.5"),
			EM_CASE(PIDF(POINT("(48.1, 11.5)")), "Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("[48.1,11.5]")), "Point 48.1 11.5"),
			EM_CASE(PIDF(POINT("\u0664\u0668\u066B\u0661 \u061C-\u0661\u0661")),
					"Point 48.1 -11"),
			EM_CASE(PIDF(POINT("\u06F4\u06F8.\u06F1 \u200E\u2212\u0967\uFF11")),
					"Point 48.1 -11"),
			EM_CASE(PIDF(POINT("48° 6' 0\" N, 11° 30' W")), "Point 48.1 -11.5"),
			EM_CASE(PIDF(POINT("48° 11°")), "Point 48 11"),
			EM_CASE(PIDF(POINT("0 11.5")), "Point 0 11.5"),
			EM_CASE(PIDF(POINT("-90 180")), "Point -90 180"),
			EM_CASE(PIDF("<Point><coordinates>48.1,11.5</coordinates></Point>"),
					"Point 48.1 11.5"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void reads_positions_that_lack_their_element(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(PIDF("<gml:Point>\n 48.1 11.5 </gml:Point>"),
					"Point 48.1 11.5"),
			EM_CASE(PIDF("<Point srsName='CRS84'>11 48 7</Point>"),
					"Point 48 11 alt=7"),
			EM_CASE(PIDF("<Circle>48 11 <radius>9</radius> </Circle>"),
					"Circle 48 11 r=9"),
			EM_CASE(PIDF("<Sphere> <radius>9</radius>48 11</Sphere>"),
					"Sphere 48 11 r=9"),
			EM_CASE(PIDF("<Ellipse><Point>48 11</Point>" AXES "</Ellipse>"),
					"Ellipse 48 11 r=70"),
			EM_CASE(PIDF(POLYGON("9.9 20 10 20.1 10.1 20 10 19.9 9.9 20")),
					DIAMOND),
			EM_CASE(PIDF("<Polygon>9.9 20 10 20.1 10.1 20 10 19.9</Polygon>"),
					DIAMOND),
			EM_CASE(PIDF("<Point>1 2" POS("48 11") "</Point>"), "Point 48 11"),
			EM_CASE(PIDF("<Point>48 11<b/>.5</Point>"),
					"[Point: not exactly one position]"),
			EM_CASE(PIDF("<Circle><radius>48 11</radius></Circle>"),
					"[Circle: not exactly one position]"),
			EM_CASE(PIDF("<Point>unknown</Point>"), NOT_A_POSITION),
			EM_CASE(PIDF("<Point>0 0</Point>"),
					"[Point: 0, 0 stands for no fix]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void leaves_out_doubtful_positions(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(PIDF(POINT("")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48.1")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48,11")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48 6 11 30")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48.1 (11.5)")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48.1 11.5x")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48.1 11<b/>.5")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48.1 1\0"
							   "1.5")),
					NOT_A_POSITION),
			EM_CASE(PIDF(POINT("NaN NaN")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("0x30 11")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48:60 11")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48.5:30 11")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("-48N 11E")), NOT_A_POSITION),
			EM_CASE(PIDF(POINT("48N 11S")),
					"[Point: a position's hemispheres make no sense]"),
			EM_CASE(PIDF(POINT("-122.4 37.7")),
					"[Point: a position is out of range]"),
			EM_CASE(PIDF(POINT("48 181")),
					"[Point: a position is out of range]"),
			EM_CASE(PIDF(POINT("0.0 -0.00001")),
					"[Point: 0, 0 stands for no fix]"),
			EM_CASE(PIDF("<Point/>"), "[Point: not exactly one position]"),
			EM_CASE(PIDF("<Point>" POS("1 2") POS("3 4") "</Point>"),
					"[Point: not exactly one position]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void minds_the_reference_system(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(IN_SYSTEM("", "48 11"), "Point 48 11"),
			EM_CASE(IN_SYSTEM("urn:ogc:def:crs:EPSG:6.6:4326 ", "48 11"),
					"Point 48 11"),
			EM_CASE(IN_SYSTEM("urn:ogc:def:crs:EPSG::4979", "48 11"),
					"Point 48 11"),
			EM_CASE(IN_SYSTEM("http://www.opengis.net/def/crs/EPSG/0/4258",
							"48 11"),
					"Point 48 11"),
			EM_CASE(IN_SYSTEM("urn:ogc:def:crs:OGC:1.3:CRS84", "11 48"),
					"Point 48 11"),
			EM_CASE(IN_SYSTEM("WGS 84", "48 11"), "Point 48 11"),
			EM_CASE(IN_SYSTEM("EPSG4326", "48 11"), "Point 48 11"),
			EM_CASE(IN_SYSTEM("EPSG::7844", "48 11"), "Point 48 11"),
			EM_CASE(IN_SYSTEM("EPSG:3857", "48 11"),
					"[Point: the reference system is not WGS 84]"),
			EM_CASE(IN_SYSTEM("EPSG:14326", "48 11"),
					"[Point: the reference system is not WGS 84]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void reads_sizes(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(RADIUS("urn:ogc:def:uom:EPSG::9001", " 850.2 "),
					"Circle 48 11 r=850"),
			EM_CASE(RADIUS("", "30"), "Circle 48 11 r=30"),
			EM_CASE(RADIUS("KM", "1,5"), "Circle 48 11 r=1500"),
			EM_CASE(RADIUS("urn:ogc:def:uom:EPSG::9002", "1000"),
					"Circle 48 11 r=305"),
			EM_CASE(RADIUS("EPSG::9001", "50000 m"), "Circle 48 11 r=50000"),
			EM_CASE(RADIUS("", "1.5km"), "Circle 48 11 r=1500"),
			EM_CASE(RADIUS("m", "5 km"), NO_SIZE),
			EM_CASE(RADIUS("m", "1,500m"), NO_SIZE),
			EM_CASE(RADIUS("m", "0"), "Circle 48 11"),
			EM_CASE(RADIUS("m", "-1"), NO_SIZE),
			EM_CASE(RADIUS("m", "1,500"), NO_SIZE),
			EM_CASE(RADIUS("furlong", "1"), NO_SIZE),
			EM_CASE(ROUND("Circle", ""), NO_SIZE),
			EM_CASE(RADIUS("km", "1e308"),
					"[Circle: it is larger than the Earth]"),
			EM_CASE(ROUND("Sphere", "<radius>9</radius>"), "Sphere 48 11 r=9"),
			EM_CASE(ROUND("Ellipse", AXES), "Ellipse 48 11 r=70"),
			EM_CASE(ROUND("Ellipsoid", AXES "<verticalAxis>99</verticalAxis>"),
					"Ellipsoid 48 11 r=70"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

/* A half disc's centroid is 4 R / 3 pi from its centre: here 4244 m. */
static void an_arc_band_is_not_at_its_mast(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(BAND("0", "10000", "deg", "270", "180"),
					"ArcBand 48.0382 11 r=10863"),
			EM_CASE(BAND("0", "10000", "EPSG::9101", "1.5707963", "3.1415927"),
					"ArcBand 47.9618 11 r=10863"),
			EM_CASE(BAND("0", "10000", "", "0", "180"),
					"ArcBand 48 11.057 r=10863"),
			EM_CASE(BAND("500", "900", "", "10", "360"), "ArcBand 48 11 r=900"),
			EM_CASE(BAND("500", "900", "", "10", "0"),
					"Circle 48 11 r=900" NO_BAND),
			EM_CASE(BAND("500", "900", "", "", "20"),
					"Circle 48 11 r=900" NO_BAND),
			EM_CASE(BAND("900", "100", "", "10", "20"),
					"Circle 48 11 r=1000" NO_BAND),
			EM_CASE(BAND("500", "", "", "10", "20"),
					"[ArcBand: its outer radius cannot be read]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void reads_polygons(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(LIST("9.9 20 10 20.1 10.1 20 10 19.9 9.9 20"), DIAMOND),
			EM_CASE(LIST("9.9 20 10 19.9 10.1 20 10 20.1"), DIAMOND),
			EM_CASE(LIST("9.9,20 10,20.1 10.1,20 10,19.9 9.9,20"), DIAMOND),
			EM_CASE(LIST("9,9 20 10 20,1 10,1 20 10 19,9 9,9 20"), DIAMOND),
			EM_CASE(LIST("9.9 20 9.95 20.05 10 20.1 10.1 20 10 19.9 9.9 20"),
					DIAMOND),
			EM_CASE(LIST("9.9 20 5 10 20.1 5 10.1 20 5 10 19.9 5 9.9 20 5"),
					DIAMOND " alt=5"),
			EM_CASE(LIST("9.9 20 5 10 20.1 5 10.1 20 5 10 19.9 5"),
					DIAMOND " alt=5"),
			EM_CASE(PIDF(POLYGON(POS("9.9 20") POS("10 20.1") POS("10.1 20")
									POS("10 19.9"))),
					DIAMOND),
			EM_CASE(PIDF("<Prism><base>" POLYGON(
							POS("10 20 7")) "</base></Prism>"),
					"Prism 10 20 alt=7"),
			EM_CASE(LIST("9.9 -179.95 10 -179.85 10.1 -179.95 10 179.95 9.9 "
						 "-179.95"),
					"Polygon 10 -179.95 r=11120"),
			EM_CASE(LIST("10 179.95 9.9 -179.95 10 -179.85 10.1 -179.95"),
					"Polygon 10 -179.95 r=11120"),
			EM_CASE(LIST("9.9 20 10.1 20 9.9 20"), DIAMOND),
			EM_CASE(LIST("9.9 20 10.1 20 10 20.1 10 19.9 9.9 20"), DIAMOND),
			EM_CASE(LIST("10 20 10 20 10 20 10 20"), "Polygon 10 20"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void leaves_out_doubtful_polygons(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(PIDF("<Polygon/>"), "[Polygon: no positions]"),
			EM_CASE(LIST(""), "[Polygon: a list of positions is not a ring]"),
			EM_CASE(LIST("9.9 20 10 20.1 10.1 20 10"),
					"[Polygon: a list of positions cannot be read]"),
			EM_CASE(LIST("9.9 20 10 10.1 20 10 19.9 9.9"),
					"[Polygon: a list of positions is not a ring]"),
			EM_CASE(LIST("48,11 49,11 49,12 48,11"),
					"[Polygon: a list of positions is not a ring]"),
			EM_CASE(LIST("10 20 11 20 0 0 10 20"),
					"[Polygon: 0, 0 stands for no fix]"),
			EM_CASE(LIST("1 1 1 -1 -1 -1 -1 1 1 1"),
					"[Polygon: 0, 0 stands for no fix]"),
			EM_CASE(LIST("80 0 80 120 80 -120 80 0"),
					"[Polygon: it spans half the globe]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void check_vertices(size_t count, const char *expected)
{
	em_buf_t document = em_buf_growing(&em_libc_alloc);

	em_buf_add_z(&document, "<geopriv><Polygon><posList>");
	em_add_repeated(&document, "10 20 ", count);
	em_buf_add_z(&document, "</posList></Polygon></geopriv>");
	em_check_built(em_describe_pidf, &document, expected);
}

static void limits_vertices(void **state)
{
	(void)state;
	check_vertices(EM_MAX_SHAPE_VERTICES, "Polygon 10 20");
	check_vertices(
			EM_MAX_SHAPE_VERTICES + 1, "[Polygon: more than 1000 positions]");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads_positions),
			cmocka_unit_test(reads_positions_that_lack_their_element),
			cmocka_unit_test(leaves_out_doubtful_positions),
			cmocka_unit_test(minds_the_reference_system),
			cmocka_unit_test(reads_sizes),
			cmocka_unit_test(an_arc_band_is_not_at_its_mast),
			cmocka_unit_test(reads_polygons),
			cmocka_unit_test(leaves_out_doubtful_polygons),
			cmocka_unit_test(limits_vertices),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
