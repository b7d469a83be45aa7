/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The documents of LoST and HELD. */
#include "../../location/held.h"
#include "support/lookups.h"
#include "support/places.h"
#include "support/text_check.h"

#define MAPPING(content) RESPONSE("<mapping>" content "</mapping>")
#define A URI("sip:a@example.com")
#define NO_URI "[no mapping has a usable sip, sips or tel URI]"
#define HELD(content) "<locationResponse>" content "</locationResponse>"

static const em_text_case_t answers[] = {
		EM_CASE(MAPPING("<displayName> A&#10;B </displayName>" SERVICE(
						"URN:service:SOS.fire") A),
				"uri=sip:a@example.com;service=urn:service:sos.fire;name=A B"),
		EM_CASE(MAPPING(SERVICE("urn:service:counseling") A),
				"uri=sip:a@example.com"),
		EM_CASE(MAPPING(URI("xmpp:a@example.com") URI("tel:+15555550100")
								URI("sips:a@example.com") A),
				"uri=sip:a@example.com"),
		EM_CASE(MAPPING(URI("tel:+15555550100") URI("sips:a@example.com")),
				"uri=sips:a@example.com"),
		EM_CASE(MAPPING(URI("sip:") URI("\n tel:+15555550100 ")),
				"uri=tel:+15555550100"),
		EM_CASE(RESPONSE("<mapping/><l:mapping>" A "</l:mapping>"),
				"uri=sip:a@example.com"),
		EM_CASE(RESPONSE("<mapping>" A
						 "</mapping>" WARNING("defaultMappingReturned")
								 WARNING("serviceSubstitution")),
				"uri=sip:a@example.com;warning=defaultMappingReturned"),
		EM_CASE(MAPPING(URI("xmpp:a@example.com")), NO_URI),
		EM_CASE(MAPPING(URI("sip:a@example.com&#13;&#10;X: 1")), NO_URI),
		EM_CASE(MAPPING(URI("sip:a@example.com>,&lt;sip:b")), NO_URI),
		EM_CASE(RESPONSE(""), NO_URI),
		EM_CASE("<findServiceResponse><mapping>" A "</mapping>",
				"[the answer is cut short or damaged]"),
		EM_CASE("<errors><notFound message='1 Main St'/></errors>",
				"[the server answers notFound]"),
		EM_CASE("<redirect target='east.example'/>", "redirect=east.example"),
		EM_CASE("<redirect/>", "[the answer is not LoST]"),
		EM_CASE("<errors/>", "[the answer is not LoST]"),
};

static const em_text_case_t locations[] = {
		EM_CASE(HELD(PIDF(POINT("48.1 11.5"))), "Point 48.1 11.5"),
		EM_CASE(PIDF(CITY("Ulm")), "A3=Ulm"),
		EM_CASE(HELD("<locationUriSet/>"), "[no shape or address]"),
		EM_CASE("<error code='timeout'>" PIDF(CITY("Ulm")) "</error>",
				"[the server answers with the error \"timeout\"]"),
};

static void describe_held(em_span_t document, em_buf_t *words)
{
	em_location_t location;
	em_error_t error;

	if(em_held_parse(document, &location, &error) == 0) {
		em_describe_location(&location, words);
		return;
	}
	assert_false(em_location_is_known(&location));
	em_buf_printf(words, "[%s]", error.text);
}

static void lost_answers(void **state)
{
	(void)state;
	EM_CHECK_CASES(em_describe_lost, answers);
}

static void held_answers(void **state)
{
	(void)state;
	EM_CHECK_CASES(describe_held, locations);
}

static void what_is_too_long_is_not_cut(void **state)
{
	em_buf_t xml = em_buf_growing(&em_libc_alloc);

	(void)state;
	em_buf_add_z(&xml, "<findServiceResponse><mapping><displayName>");
	em_add_repeated(&xml, "ü", 100);
	em_buf_add_z(&xml, "</displayName><uri>sip:a@");
	em_add_repeated(&xml, "b.", 300);
	em_buf_add_z(&xml, "example</uri>" A "</mapping></findServiceResponse>");
	em_check_built(em_describe_lost, &xml, "uri=sip:a@example.com");
}

static void describe_query(em_span_t place, em_buf_t *words)
{
	em_lost_query_t query = em_query_for(EM_SOS ".fire", place);

	em_lost_write_query(&query, !query.civic.used, words);
}

#define QUERY(boundary, profile, place)                          \
	"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<findService "  \
	"xmlns=\"urn:ietf:params:xml:ns:lost1\" recursive=\"true\" " \
	"serviceBoundary=\"" boundary "\"><location id=\"caller\" "  \
	"profile=\"" profile "\">" place                             \
	"</location><service>urn:service:sos.fire"                   \
	"</service></findService>\n"

static void queries(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("-33.85 151.2",
					QUERY("value", "geodetic-2d",
							"<Point xmlns=\"http://www.opengis.net/gml\" "
							"srsName=\"urn:ogc:def:crs:EPSG::4326\"><pos>"
							"-33.8500000 151.2000000</pos></Point>")),
			EM_CASE("PC=01067;A3=\"<a>&ü\";country=DE",
					QUERY("reference", "civic",
							"<civicAddress xmlns=\"urn:ietf:params:xml:ns:pidf:"
							"geopriv10:civicAddr\"><country>DE</country><A3>"
							"&#60;a&#62;&#38;ü</A3><PC>01067</PC>"
							"</civicAddress>")),
	};

	(void)state;
	EM_CHECK_CASES(describe_query, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {cmocka_unit_test(lost_answers),
			cmocka_unit_test(held_answers),
			cmocka_unit_test(what_is_too_long_is_not_cut),
			cmocka_unit_test(queries)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
