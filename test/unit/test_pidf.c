/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "support/places.h"
#include "support/text_check.h"

#define HERE POINT("48 11")
#define THERE POINT("52 13")
#define NOTHING "[no shape or address]"

static void reads_any_spelling_and_order(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("<presence><tuple><geopriv><location-info><point><POS>48 "
					"11</POS></point></location-info></geopriv></tuple></"
					"presence>",
					"Point 48 11"),
			EM_CASE("<x:presence>" TUPLE(HERE) "</x:presence>", "Point 48 11"),
			EM_CASE(PRESENCE("<gp:geopriv><gp:usage-rules><retention-expiry>"
							 "2001-01-01T00:00:00Z</retention-expiry></"
							 "gp:usage-rules><gp:location-info/"
							 "><gp:location-info>" HERE
							 "</gp:location-info></gp:geopriv>"),
					"Point 48 11"),
			EM_CASE(PIDF("<gml:location>" HERE "</gml:location>"),
					"Point 48 11"),
			EM_CASE(PIDF("<confidence>95</confidence>" CIVIC("<A1/>") HERE),
					"Point 48 11"),
			EM_CASE(PIDF("<Circle><radius>5</radius>" POS("48 11") "</Circle>"),
					"Circle 48 11 r=5"),
			EM_CASE("<locationResponse><locationUriSet/>" PIDF(
							HERE) "</locationResponse>",
					"Point 48 11"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void finds_nothing_where_nothing_is(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("<presence/>", NOTHING),
			EM_CASE(PIDF(""), NOTHING),
			EM_CASE(PIDF("<confidence pdf='normal'>95</confidence>"), NOTHING),
			EM_CASE(PIDF(CIVIC("<country> </country>")), NOTHING),
			EM_CASE(PIDF(CIVIC("<town>Ulm</town>")),
					"[civicAddress: it has no known field]"),
			EM_CASE(PIDF("<relative-location><reference>" HERE
						 "</reference></relative-location>"),
					NOTHING),
			EM_CASE(PRESENCE("<geopriv><provided-by>" CITY(
							"Ulm") "</provided-by></geopriv>"),
					NOTHING),
			EM_CASE("<serviceBoundary>" HERE "</serviceBoundary>", NOTHING),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void reads_addresses(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(PIDF(CIVIC("<PC>01067</PC><a3>\n Bad \t Elster "
							   "</a3><country>de</country>")),
					"country=DE;A3=Bad Elster;PC=01067"),
			EM_CASE(PIDF(CIVIC("<country>AT</country>")), "country=AT"),
			EM_CASE(PIDF("<civicAddress "
						 "xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:"
						 "civicLoc'><A2>Ulm</A2><A3/></civicAddress>"),
					"A2=Ulm"),
			EM_CASE(PIDF(CITY("Genf") CITY("Geneva")), "A3=Genf"),
			EM_CASE(PIDF(CIVIC("<A3 xml:lang='de'>Genf</A3><A3 "
							   "xml:lang='en'>Geneva</A3>")),
					"A3=Genf"),
			EM_CASE(PIDF(CIVIC("<A3/><A3>Ulm</A3><A3>ULM</A3>")), "A3=Ulm"),
			EM_CASE(PIDF(CIVIC("<A1>BY</A1><A3>Ulm</A3><A3>Hof</A3>")),
					"[civicAddress: A3 is too long or has two values]"),
			EM_CASE(PIDF(CIVIC("<A3>Ulm</A3><FLR>1</FLR><FLR>2</FLR>")),
					"A3=Ulm [civicAddress: FLR is too long or has two values]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void a_long_name_does_not_crowd_out_the_postcode(void **state)
{
	em_buf_t document = em_buf_growing(&em_libc_alloc);

	(void)state;
	em_buf_add_z(&document, "<geopriv><civicAddress><NAM>");
	em_add_repeated(&document, "x", 1022);
	em_buf_add_z(&document, "</NAM><PC>89073</PC></civicAddress></geopriv>");
	em_check_built(em_describe_pidf, &document,
			"PC=89073 [civicAddress: NAM is too long or has two values]");
}

static void device_then_tuple_then_person(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(PRESENCE(PERSON(THERE) TUPLE(THERE) DEVICE(HERE)
									DEVICE(THERE)),
					"Point 48 11"),
			EM_CASE(PRESENCE(PERSON(THERE) TUPLE(HERE) TUPLE(THERE)),
					"Point 48 11"),
			EM_CASE(PRESENCE(DEVICE("") PERSON(HERE)), "Point 48 11"),
			EM_CASE(PRESENCE(DEVICE(POINT("0 0")) TUPLE(HERE)),
					"Point 48 11 [Point: 0, 0 stands for no fix]"),
			EM_CASE(PIDF(HERE THERE), "Point 48 11"),
			EM_CASE(PIDF(CITY("Ulm") HERE), "Point 48 11 + A3=Ulm"),
			EM_CASE(PRESENCE(PERSON(CITY("Ulm")) DEVICE(HERE)),
					"Point 48 11 + A3=Ulm"),
			EM_CASE(PRESENCE(PERSON(HERE) DEVICE(CITY("Ulm"))),
					"Point 48 11 < A3=Ulm"),
			EM_CASE(PRESENCE(TUPLE(CITY("Ulm")) TUPLE(HERE CITY("Hof"))),
					"Point 48 11 < A3=Ulm"),
			EM_CASE(PRESENCE(DEVICE(CIVIC("<country>DE</country>"))
									PERSON(HERE)),
					"Point 48 11 + country=DE"),
			EM_CASE(PRESENCE(DEVICE(CIVIC("<FLR>2</FLR>")) PERSON(CITY("Ulm"))),
					"A3=Ulm"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_pidf, cases);
}

static void describe_typed(em_span_t text, em_buf_t *words)
{
	em_location_t location = {0};

	if(em_civic_from_text(text, &location.civic))
		em_describe_location(&location, words);
}

static void reads_addresses_that_people_type(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("pc=81675; country=DE;A1=\"a; b\"",
					"country=DE;A1=a; b;PC=81675"),
			EM_CASE("A1=first;A3=Ulm;A1=second;PC=1;PC=", "A1=second;A3=Ulm"),
			EM_CASE("A3=Ulm;town=Hof", ""),
			EM_CASE("", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_typed, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads_any_spelling_and_order),
			cmocka_unit_test(finds_nothing_where_nothing_is),
			cmocka_unit_test(reads_addresses),
			cmocka_unit_test(a_long_name_does_not_crowd_out_the_postcode),
			cmocka_unit_test(device_then_tuple_then_person),
			cmocka_unit_test(reads_addresses_that_people_type),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
