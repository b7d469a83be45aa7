/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../location/by_value.h"
#include "../../sip/multipart.h"
#include "support/places.h"
#include "support/text_check.h"

#define HERE PIDF(POINT("48 11"))
#define THERE PIDF(POINT("52 13"))
#define BARE "Content-Type: application/pidf+xml\n\n"
#define MIXED "c: multipart/mixed;boundary=b\n\n"
#define SDP \
	"--b\r\nContent-Type: application/sdp\r\nContent-ID: <sdp>\r\n\r\nv=0\r\n"
#define PART(id, document)   \
	"--b\r\ncontent-id: " id \
	"\r\nCONTENT-TYPE: application/pidf+xml\r\n\r\n" document "\r\n"
#define END "--b--\r\n"
/* Only a cid that is understood can tell these two apart. */
#define TWO(id)                    \
	MIXED PART("<other@x>", THERE) \
	SDP PART(id, HERE) END

#define PANI "P-Access-Network-Info: "
#define GERAN(cell) "3GPP-GERAN;cgi-3gpp=001010001000" cell
#define DANGLING "[Geolocation: a cid names no location object]"
#define SEVERAL "[Geolocation: it names none of several location objects]"
#define OVER_LIMIT "[body: too many parts, or nested too deeply]"

static void follows_the_cid(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Geolocation: <cid:a@x>\n" TWO("<a@x>"), "Point 48 11"),
			EM_CASE("geolocation :\r\n\t<CID:a%40x> ;loc-src=x\r\n" TWO(
							"<a@x>"),
					"Point 48 11"),
			EM_CASE("Geolocation: cid:a@x;x=1\n" TWO("a@x"), "Point 48 11"),
			EM_CASE("Geolocation: <a@x>\n" TWO("<cid:A@X>"), "Point 48 11"),
			EM_CASE("Geolocation: \"cid:a@x\"\n" TWO("\"<a%40x>\""),
					"Point 48 11"),
			EM_CASE("Geolocation: <cid:<a@x>>\n" TWO("<a@x>"), "Point 48 11"),
			EM_CASE("Geolocation: <cid:OTHER@x>\n" TWO("<OTHER@x>"),
					"Point 48 11"),
			EM_CASE("Location: <cid:a@x>\n" TWO("<a@x>"), "Point 48 11"),
			EM_CASE("Geolocation: <cid:a@x>\nContent-ID: <a@x>\n" BARE HERE,
					"Point 48 11"),
			EM_CASE("Geolocation: <cid:a>\n" MIXED PART(
							"<b>", THERE) "--b\r\nContent-Type: "
										  "multipart/"
										  "related;boundary=\"b2\"\r\n\r\n--"
										  "b2\r\nContent-ID: <a>\r\n" HERE
										  "\r\n--b2--\r\n" END,
					"Point 48 11"),
			EM_CASE("Geolocation: <cid:a>\n" MIXED
					"--b\r\n\r\n\0\1\0\r\n" PART("<a>", HERE),
					"Point 48 11"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_request, cases);
}

static void takes_values_in_order(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Geolocation: <cid:a>, <cid:other@x>\n" TWO("<a>"),
					"Point 48 11"),
			EM_CASE("Geolocation: <https://lis.example/1>\nGeolocation: "
					"<cid:a>\n" TWO("<a>"),
					"Point 48 11"),
			EM_CASE("Location: <cid:other@x>\nGeolocation: <cid:a>\n" TWO(
							"<a>"),
					"Point 48 11"),
			EM_CASE("Geolocation: <cid:gone>,<cid:a>\n" TWO("<a>"),
					"Point 48 11 " DANGLING),
			EM_CASE("Geolocation: <cid:a>,<cid:b>\n" MIXED PART("<a>", "junk")
							PART("<b>", HERE),
					"Point 48 11 [PIDF-LO: not XML]"),
			EM_CASE("Geolocation: <cid:a>,<cid:b>\n" MIXED PART("<b>", HERE)
							PART("<a>", PIDF(CITY("Ulm"))),
					"Point 48 11 < A3=Ulm"),
			EM_CASE("Geolocation: <cid:a>\n" MIXED PART("<a>", "junk")
							PART("<b>", THERE),
					"[PIDF-LO: not XML]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_request, cases);
}

static void takes_the_only_object_there_is(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(BARE HERE, "Point 48 11"),
			EM_CASE("Subject: no type\n\n" HERE, "Point 48 11"),
			EM_CASE(MIXED HERE, "Point 48 11"),
			EM_CASE("Geolocation: <cid:gone>\n" MIXED PART("<a>", HERE) SDP END,
					"Point 48 11"),
			EM_CASE("Geolocation: <cid:sdp>\n" MIXED SDP PART("<a>", HERE) END,
					"Point 48 11"),
			EM_CASE(MIXED PART("<a>", HERE) PART("<b>", HERE) END,
					"Point 48 11"),
			EM_CASE(TWO("<a>"), SEVERAL),
			EM_CASE("Geolocation: <cid:Other@x>\n" TWO("<OTHER@x>"), SEVERAL),
			EM_CASE("Geolocation: <cid:a>\n" MIXED SDP END, DANGLING),
			EM_CASE("Geolocation: <cid:a>\n", DANGLING),
			EM_CASE(MIXED SDP END, ""),
			EM_CASE("", ""),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_request, cases);
}

static void undoes_transfer_encodings(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(BARE "PGdlb3ByaXY+PFBvaW50Pjxwb3M+"
						 "NDggMTE8L3Bvcz48\r\nL1BvaW50PjwvZ2VvcHJpdj4=",
					"Point 48 11"),
			EM_CASE("Content-Transfer-Encoding: base64\n" BARE HERE,
					"Point 48 11"),
			EM_CASE("Content-Transfer-Encoding: Quoted-Printable\n" BARE
					"<geopriv "
					"k=3D''><civicAddress><A3>K=C3=B6=\r\nln</A3></"
					"civicAddress></geopriv>",
					"A3=Köln"),
			EM_CASE("Content-Encoding: gzip\n" BARE "\x1F\x8B\x08\0",
					"[PIDF-LO: not XML]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_request, cases);
}

static void reads_a_geo_uri_last(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Geolocation: <geo:52.5,13.4,30>\n",
					"Point 52.5 13.4 alt=30"),
			EM_CASE("Geolocation: <geo:52.5,13.4;crs=WGS84;u=40>\n",
					"Circle 52.5 13.4 r=40"),
			EM_CASE("Geolocation: <geo:52.5,13.4>\n" BARE HERE, "Point 48 11"),
			EM_CASE("Geolocation: <geo:52.5,13.4;crs=moon>\n",
					"[Geolocation: a geo URI is unusable]"),
			EM_CASE("Geolocation: <geo:0.0,0.0>\n",
					"[Geolocation: a geo URI is unusable]"),
			EM_CASE("Geolocation: <geo:52.5,1",
					"[Geolocation: a geo URI is unusable]"),
			EM_CASE("Geolocation: <sip:lis.example>\n",
					"[Geolocation: a reference is not an http or https URL]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_request, cases);
}

static void reads_consent(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Geolocation-Routing: yes\n", "yes"),
			EM_CASE("geolocation-routing:\r\n \"Yes\" ;x=1\r\n", "yes"),
			EM_CASE("Geolocation-Routing: no\n", "no"),
			EM_CASE("Geolocation-Routing: true\n", "no"),
			EM_CASE("Geolocation-Routing:\n", "no"),
			EM_CASE("Geolocation-Routing: yes, no\n", "no"),
			EM_CASE("Geolocation-Routing: no\nGeolocation-Routing: yes\n",
					"no"),
			EM_CASE("Geolocation: "
					"<http://lis.example>;Routing-Allowed=\"YES\"\n",
					"yes"),
			EM_CASE("Location: <http://lis.example>, routing-allowed=yes\n",
					"yes"),
			EM_CASE("Geolocation: <http://lis.example>;routing-allowed=no\n",
					"no"),
			EM_CASE("Geolocation: <http://lis.example/;routing-allowed=yes>\n",
					""),
			EM_CASE("Geolocation-Routing: no\nGeolocation: "
					"<http://lis.example>;routing-allowed=yes\n",
					"no"),
			EM_CASE("Geolocation: "
					"<http://"
					"lis.example>;routing-allowed=no\nGeolocation-Routing: "
					"yes\n",
					"yes"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_request, cases);
}

static void reads_access_entries(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(PANI GERAN("1") ", " GERAN(
							"2") ";network-provided\n" PANI
								 "ADSL;dsl-location=\"a,b\"\n",
					"geran:001-01-1-1 network=geran:001-01-1-2 dsl:a,b"),
			EM_CASE(PANI "IEEE-802.11\nCellular-Network-Info: " GERAN(
							"3") "," GERAN("4") "\n",
					"last=geran:001-01-1-3"),
			EM_CASE(PANI GERAN("x") "\nCellular-Network-Info: " GERAN("x") "\n",
					"[P-Access-Network-Info: an identifier is unusable; "
					"Cellular-Network-Info: an identifier is unusable]"),
			EM_CASE("Cellular-Network-Info: ADSL;dsl-location=a\n", ""),
			EM_CASE(PANI GERAN("xy") "," GERAN("z") "," GERAN("1") "\n",
					"geran:001-01-1-1 [P-Access-Network-Info: an identifier is "
					"unusable]"),
			EM_CASE(PANI "eth-location=1,eth-location=2,eth-location=3,eth-"
						 "location=4,eth-location=5,eth-location=6,eth-"
						 "location=7;network-provided,eth-location=8\n",
					"eth:1 eth:2 eth:3 eth:4 eth:5 network=eth:7 "
					"[P-Access-Network-Info: too many entries]"),
	};

	(void)state;
	EM_CHECK_CASES(em_describe_request, cases);
}

static void describe_references(em_span_t headers, em_buf_t *words)
{
	em_span_t urls[2];
	size_t count = em_location_references(headers, urls, EM_COUNT(urls));

	for(size_t i = 0; i < count; i++)
		em_buf_printf(words, "(%.*s)", EM_FMT(urls[i]));
}

static void lists_references(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Geolocation: <cid:a>, <HTTPS://a.example/1,2;3>;x, "
					"<sip:b.example>\n",
					"(HTTPS://a.example/1,2;3)"),
			EM_CASE("Location: http://c.example\nGeolocation: "
					"<http://a.example>\n",
					"(http://a.example)(http://c.example)"),
			EM_CASE("Geolocation: "
					"<http://a.example>,<http://b.example>,<http://"
					"c.example>\n",
					"(http://a.example)(http://b.example)"),
			EM_CASE("Geolocation: <http://a.example/\r\n x>, <http://>\n", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_references, cases);
}

static void check_after(const char *filler, size_t times, const char *expected)
{
	em_buf_t request = em_buf_growing(&em_libc_alloc);

	em_buf_add_z(&request, "Geolocation: <cid:a>\n" MIXED);
	em_add_repeated(&request, filler, times);
	em_buf_add_z(&request, PART("<a>", HERE) END);
	em_check_built(em_describe_request, &request, expected);
}

static void limits_parts(void **state)
{
	const char *lost = "[body: too many parts, or nested too deeply; "
					   "Geolocation: a cid names no location object]";

	(void)state;
	check_after(SDP, EM_MAX_BODY_PARTS - 1, "Point 48 11");
	check_after(SDP, EM_MAX_BODY_PARTS, lost);
	check_after(PART("<b>", THERE), EM_MAX_LOCATION_OBJECTS - 1, "Point 48 11");
	check_after(PART("<b>", THERE), EM_MAX_LOCATION_OBJECTS, lost);
}

static void reads_a_large_body(void **state)
{
	(void)state;
	check_after("--b\r\n\r\n"
				"quoted: " THERE "\r\n",
			100, "Point 48 11");
}

static void check_nested(int depth, const char *expected)
{
	em_buf_t request = em_buf_growing(&em_libc_alloc);

	for(int i = 0; i < depth; i++)
		em_buf_printf(&request,
				"Content-Type: multipart/mixed;boundary=%d\n\n--%d\n", i, i);
	em_buf_add_z(&request, BARE HERE);
	em_check_built(em_describe_request, &request, expected);
}

static void limits_nesting(void **state)
{
	(void)state;
	check_nested(EM_MAX_MULTIPART_DEPTH, "Point 48 11");
	check_nested(EM_MAX_MULTIPART_DEPTH + 1, OVER_LIMIT);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(follows_the_cid),
			cmocka_unit_test(takes_values_in_order),
			cmocka_unit_test(takes_the_only_object_there_is),
			cmocka_unit_test(undoes_transfer_encodings),
			cmocka_unit_test(reads_a_geo_uri_last),
			cmocka_unit_test(reads_consent),
			cmocka_unit_test(reads_access_entries),
			cmocka_unit_test(lists_references),
			cmocka_unit_test(limits_parts),
			cmocka_unit_test(reads_a_large_body),
			cmocka_unit_test(limits_nesting),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
