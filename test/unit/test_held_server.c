/* SPDX-License-Identifier: GPL-2.0-or-later */
/* HELD requests as a server reads them, and what it makes of a PIDF-LO. */
#include "../../location/held_answer.h"
#include "support/text_check.h"

#define HELD "Content-Type: application/held+xml\r\n"
#define ASK(inside) "<locationRequest>" inside "</locationRequest>"
#define TYPES(exact, list) \
	ASK("<locationType exact='" exact "'>" list "</locationType>")
#define DEVICE(inside) ASK("<device>" inside "</device>")
#define GEOPRIV(info, rest) \
	"<geopriv><location-info>" info "</location-info>" rest "</geopriv>"
#define AT(info) "<presence>" GEOPRIV(info, "") "</presence>"
#define POINT "<Point><pos>1 2</pos></Point>"
#define TOWN "<civicAddress><A3>Ulm</A3></civicAddress>"
#define BESIDE(rest) "<tuple>" GEOPRIV(POINT, rest) "</tuple>"
#define WHEN(time) \
	"<tuple>" GEOPRIV(POINT, "") "<timestamp>" time "</timestamp></tuple>"
#define M(name, value) \
	"<" name " uom='urn:ogc:def:uom:EPSG::9001'>" value "</" name ">"
#define RAD(name, value) \
	"<" name " uom='urn:ogc:def:uom:EPSG::9101'>" value "</" name ">"
#define RING(list) \
	"<Polygon><exterior><posList>" list "</posList></exterior></Polygon>"
#define ONE_TWO "pos=1 2"

static em_held_request_t posted(em_span_t body)
{
	const em_message_t message = {EM_SPAN(HELD), body};
	em_held_request_t request;

	assert_int_equal(
			em_held_read_request(EM_SPAN("POST"), &message, &request), 0);
	return request;
}

static void describe_request(em_span_t body, em_buf_t *words)
{
	em_held_request_t request = posted(body);

	if(request.code)
		em_buf_add_z(words, em_held_code_name(request.code));
	else if(request.has_device)
		em_buf_printf(words, "device %s", request.number.digits);
	else
		em_buf_printf(words, "types %u first %u%s", request.types,
				request.first, request.exact ? " exact" : "");
}

static void bodies_are_read(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("<locationRequest/>", "types 0 first 0"),
			EM_CASE(TYPES("true", "any"), "types 0 first 0"),
			EM_CASE(TYPES("1", "civic\n\tgeodetic"), "types 3 first 2 exact"),
			EM_CASE(TYPES("0", "locationURI geodetic"), "types 5 first 1"),
			EM_CASE(TYPES("maybe", "civic"), "xmlError"),
			EM_CASE(TYPES("true", "civic any"), "xmlError"),
			EM_CASE(ASK("<unknown/>"), "types 0 first 0"),
			EM_CASE("<locationRequest responseTime='99999999999999999999999'/>",
					"types 0 first 0"),
			EM_CASE("<locationRequest responseTime='emergencyDispatch'/>",
					"types 0 first 0"),
			EM_CASE("<locationRequest responseTime='-1'/>", "xmlError"),
			EM_CASE(DEVICE("<uri>tel:+1-555-555-0170;x=1</uri>"),
					"device +15555550170"),
			EM_CASE(DEVICE("<uri>sip:%2B170@example.net</uri>"), "device +170"),
			EM_CASE(DEVICE("<uri>sip:a@example.net</uri><mdn>170</mdn>"),
					"device 170"),
			EM_CASE(DEVICE("<imsi>001010123456789</imsi>"), "device "),
			EM_CASE("<locationRequest><locationType>", "xmlError"),
			EM_CASE("<!DOCTYPE a [<!ENTITY b 'c'>]>" ASK("&b;"), "xmlError"),
			EM_CASE("<findService/>", "unsupportedMessage"),
			EM_CASE("", "requestError"),
	};

	(void)state;
	EM_CHECK_CASES(describe_request, cases);
}

/* The input is a method, a space and the headers. */
static void describe_form(em_span_t input, em_buf_t *words)
{
	em_span_t method = em_span_cut(&input, ' ');
	const em_message_t message = {input, EM_SPAN(ASK(""))};
	const em_disclosure_t caller = {EM_SPAN(AT(POINT)), EM_NO_SPAN, false};
	em_buf_t body = em_buf_growing(&em_libc_alloc);
	em_held_request_t request;
	int status = em_held_read_request(method, &message, &request);

	if(status)
		em_buf_printf(words, "%d", status);
	else
		em_buf_add_z(words, em_held_answer(&request, &caller, &body).type + 12);
	em_buf_free(&body);
}

static void accept_chooses_the_form(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("GET ", "held+xml"),
			EM_CASE("GET Accept: text/html,*/*;q=0.8\r\n", "held+xml"),
			EM_CASE("GET accept: Application/PIDF+xml\r\n", "pidf+xml"),
			EM_CASE("GET Accept: application/held+xml ; q=0.5\r\n"
					"Accept: application/*\r\n",
					"pidf+xml"),
			EM_CASE("GET Accept: */*, application/held+xml;q=0\r\n",
					"pidf+xml"),
			EM_CASE("GET Accept: text/html\r\n", "406"),
			EM_CASE("GET If-None-Match: *\r\n", "412"),
			EM_CASE("POST Content-Type: application/held+xml; charset=x\r\n",
					"held+xml"),
			EM_CASE("POST Content-Type: text/xml\r\n", "406"),
			EM_CASE("PUT " HELD, "405"),
	};

	(void)state;
	EM_CHECK_CASES(describe_form, cases);
}

static bool is_frame(em_span_t name)
{
	return em_list_has(EM_SPAN("locationResponse,presence,tuple,status,geopriv,"
							   "location-info,usage-rules,message,basic,"
							   "civicAddress,exterior,LinearRing"),
			name);
}

/* Each start tag's local name and text, less those that every answer has. */
static void outline(em_span_t document, em_buf_t *words)
{
	for(em_span_cut(&document, '>'); document.len;) {
		em_span_t text = em_span_cut(&document, '<');
		em_span_t tag = em_span_cut(&document, '>');
		em_span_t name = em_span_cut(&tag, ' ');

		if(name.len > 1 && name.s[0] == '/' && text.len
				&& !is_frame(em_span_skip(name, 1)))
			em_buf_printf(words, "=%.*s", EM_FMT(text));
		if(!name.len || name.s[0] == '/')
			continue;
		if(memchr(name.s, ':', name.len))
			em_span_cut(&name, ':');
		if(!is_frame(name))
			em_buf_printf(words, "%s%.*s", words->len ? " " : "", EM_FMT(name));
	}
}

static void describe_answer(
		em_span_t asked, const em_disclosure_t *caller, em_buf_t *words)
{
	em_held_request_t request = posted(asked);
	em_buf_t body = em_buf_growing(&em_libc_alloc);

	em_buf_add_z(words,
			em_held_code_name(em_held_answer(&request, caller, &body).code));
	outline(em_buf_span(&body), words);
	em_buf_free(&body);
}

static void describe_copy(em_span_t document, em_buf_t *words)
{
	describe_answer(EM_SPAN(ASK("")),
			&(em_disclosure_t){document, EM_NO_SPAN, false}, words);
}

static void a_shape_is_kept_or_enclosed(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(AT("<Point><pos>1 2 30</pos></Point>"),
					"Point " ONE_TWO " 30"),
			EM_CASE(AT("<Point><pos>1 2 1e300</pos></Point>"),
					"Point " ONE_TWO),
			EM_CASE(AT("<Point srsName='CRS84'><pos>2 1</pos></Point>"),
					"Point " ONE_TWO),
			EM_CASE(AT("<Ellipse>" RAD("orientation", "1") M("semiMinorAxis",
							"5") M("semiMajorAxis", "9") "<pos>1 2</pos>"
														 "</Ellipse>"),
					"Ellipse " ONE_TWO " semiMajorAxis=9 semiMinorAxis=5 "
					"orientation=57.2958"),
			EM_CASE(AT("<Ellipse><pos>1 2</pos>" M(
							"semiMajorAxis", "9") "</Ellipse>"),
					"Circle " ONE_TWO " radius=9"),
			EM_CASE(AT("<Circle><pos>1 2</pos><radius>2 km</radius></Circle>"),
					"Circle " ONE_TWO " radius=2000"),
			EM_CASE(AT("<Circle><pos>1 2 3</pos>" M("radius", "9") "</Circle>"),
					"Sphere " ONE_TWO " 3 radius=9"),
			EM_CASE(AT("<Sphere><pos>1 2</pos>" M("radius", "9") "</Sphere>"),
					"Circle " ONE_TWO " radius=9"),
			EM_CASE(AT("<Circle><pos>1 2</pos>" M("radius", "x") "</Circle>"),
					"Point " ONE_TWO),
			EM_CASE(AT(RING("1 2 1 3 2 3")), "Polygon " ONE_TWO " pos=1 3 "
											 "pos=2 3 " ONE_TWO),
			EM_CASE(AT("<Point><pos>91 2</pos></Point>" POINT),
					"Point " ONE_TWO),
			EM_CASE(AT("<Circle><pos>1 2</pos>" M("radius",
							"9") "</Circle><confidence>68</confidence>"),
					"Circle " ONE_TWO " radius=9 confidence=68.00"),
			EM_CASE(AT("<Circle><pos>1 2</pos>" M("radius",
							"9") "</Circle><confidence>100</confidence>"),
					"Circle " ONE_TWO " radius=9 confidence=unknown"),
	};

	(void)state;
	EM_CHECK_CASES(describe_copy, cases);
}

static void only_what_is_valid_is_copied(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(AT("<civicAddress><PC>1</PC><country>de</country>"
					   "<A3>M\xFCnchen & Co</A3></civicAddress>"),
					"country=DE A3=M\xC3\xBCnchen &#38; Co PC=1"),
			EM_CASE(AT("<civicAddress><country>USA</country><PC>1</PC>"
					   "</civicAddress>"),
					"PC=1"),
			EM_CASE("<presence><geopriv><location-info>" POINT "<civicAddr",
					"Point " ONE_TWO),
			EM_CASE(BESIDE("<method>A-GPS</method>"),
					"Point " ONE_TWO " method=A-GPS"),
			EM_CASE(BESIDE("<method>tel:+15555550100</method>"
						   "<provided-by>" TOWN "</provided-by>"),
					"Point " ONE_TWO),
			EM_CASE(BESIDE("<usage-rules><note-well>x</note-well>"
						   "<retention-expiry>2024-02-29T01:02:03Z"
						   "</retention-expiry><retransmission-allowed>yes"
						   "</retransmission-allowed></usage-rules>"),
					"Point " ONE_TWO " retransmission-allowed=true "
					"retention-expiry=2024-02-29T01:02:03Z"),
			EM_CASE(WHEN("2025-01-31T23:59:59.123-05:30"),
					"Point " ONE_TWO " timestamp=2025-01-31T23:59:59-05:30"),
			EM_CASE(WHEN("2025-02-29T00:00:00Z"), "Point " ONE_TWO),
			EM_CASE(WHEN("2025-00-01T00:00:00Z"), "Point " ONE_TWO),
			EM_CASE(WHEN("2025-01-01T00:00:00+14:01"), "Point " ONE_TWO),
			EM_CASE(WHEN("2025-01-01T00:00:00"), "Point " ONE_TWO),
			EM_CASE("<presence><person>" GEOPRIV(
							POINT, "") "</person><device>" GEOPRIV(TOWN,
							"") "</device></presence>",
					"A3=Ulm Point " ONE_TWO),
			EM_CASE("<html/>", "locationUnknown error"),
			EM_CASE("", "locationUnknown error"),
	};

	(void)state;
	EM_CHECK_CASES(describe_copy, cases);
}

static void describe_types(em_span_t asked, em_buf_t *words)
{
	const em_disclosure_t caller = {
			EM_SPAN("<presence>" GEOPRIV(TOWN, "")
							GEOPRIV(POINT, "") "</presence>"),
			EM_NO_SPAN, false};

	describe_answer(asked, &caller, words);
}

static void types_are_ordered_and_exact(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(TYPES("true", "any"), "A3=Ulm Point " ONE_TWO),
			EM_CASE(TYPES("false", "geodetic"), "Point " ONE_TWO " A3=Ulm"),
			EM_CASE(TYPES("true", "geodetic"), "Point " ONE_TWO),
			EM_CASE(TYPES("true", "civic"), "A3=Ulm"),
			EM_CASE(TYPES("false", "locationURI"), "A3=Ulm Point " ONE_TWO),
			EM_CASE(TYPES("true", "civic locationURI"),
					"cannotProvideLiType error"),
	};

	(void)state;
	EM_CHECK_CASES(describe_types, cases);
}

static void describe_callback(em_span_t callback, em_buf_t *words)
{
	describe_answer(EM_SPAN(ASK("")),
			&(em_disclosure_t){EM_NO_SPAN, callback, false}, words);
}

static void describe_anonymous(em_span_t document, em_buf_t *words)
{
	describe_answer(EM_SPAN(ASK("")),
			&(em_disclosure_t){document, EM_SPAN("tel:+1"), true}, words);
}

static void the_caller_is_named_only_as_allowed(void **state)
{
	static const em_text_case_t callbacks[] = {
			EM_CASE("no URI", "locationUnknown error"),
			EM_CASE("tel:+1", "locationUnknown error contact=tel:+1"),
			EM_CASE("sip:<&#\xFF%2B%@b",
					"locationUnknown error contact=sip:%3C&amp;%23%FF%2B%25@b"),
	};
	static const em_text_case_t documents[] = {
			EM_CASE(AT("<civicAddress><NAM>A</NAM><PC>1</PC></civicAddress>"),
					"PC=1"),
			EM_CASE(AT("<civicAddress><NAM>A</NAM></civicAddress>"),
					"locationUnknown error"),
	};

	(void)state;
	EM_CHECK_CASES(describe_callback, callbacks);
	EM_CHECK_CASES(describe_anonymous, documents);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(bodies_are_read),
			cmocka_unit_test(accept_chooses_the_form),
			cmocka_unit_test(a_shape_is_kept_or_enclosed),
			cmocka_unit_test(only_what_is_valid_is_copied),
			cmocka_unit_test(types_are_ordered_and_exact),
			cmocka_unit_test(the_caller_is_named_only_as_allowed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
