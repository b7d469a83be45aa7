/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/multipart.h"
#include "support/text_check.h"

/* An input is a Content-Type, '|' and a body. */
#define MIXED "multipart/mixed;boundary=b|"

static void describe_parts(em_span_t body, em_buf_t *words)
{
	em_span_t type = em_span_cut(&body, '|');
	em_multipart_t reader;
	em_part_t part;

	if(!em_multipart_open(&reader, type, body))
		em_buf_add_z(words, "not multipart");
	while(em_multipart_next(&reader, &part)) {
		em_buf_printf(words, "(%.*s|", EM_FMT(part.headers));
		for(size_t i = 0; i < part.body.len; i++)
			em_buf_add_char(
					words, (char)(part.body.s[i] ? part.body.s[i] : '0'));
		em_buf_add_char(words, ')');
	}
}

static void describe_wholes(em_span_t body, em_buf_t *words)
{
	em_multipart_t reader;
	em_part_t part;

	assert_true(em_multipart_open(
			&reader, EM_SPAN("multipart/mixed;boundary=b"), body));
	while(em_multipart_next(&reader, &part))
		em_buf_printf(words, "(%.*s)", EM_FMT(part.whole));
}

static void describe_kind(em_span_t body, em_buf_t *words)
{
	em_span_t headers = em_span_cut(&body, '|');
	em_part_t part = {headers, body, body};

	em_buf_add_z(words, em_part_is_pidf(&part) ? "pidf" : "other");
}

static void splits_sound_bodies(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(MIXED
					"--b\r\nA: 1\r\n\r\nx\r\n\r\n--b\r\n\r\ny\r\n--b--\r\n",
					"(A: 1\r\n|x\r\n)(|y)"),
			EM_CASE(MIXED "preamble\r\n--b \t\r\n\r\nx\r\n--b--\r\nepilogue",
					"(|x)"),
			EM_CASE(MIXED "--b\r\nA: 1\r\n\r\n\0\r\0\n\0\r\n--b--",
					"(A: 1\r\n|0\r0\n0)"),
			EM_CASE(MIXED "--b\r\n\r\n--bb\r\nx--b\r\n--b--x\r\n--b--",
					"(|--bb\r\nx--b\r\n--b--x)"),
			EM_CASE(MIXED "--b\r\nA: 1;\r\n\tb\r\nB:\r\n <c>\r\n\r\nx\r\n--b--",
					"(A: 1;\r\n\tb\r\nB:\r\n <c>\r\n|x)"),
			EM_CASE(MIXED "--b\r\nA: 1\r\n\r\n--b--", "(A: 1\r\n|)"),
			EM_CASE("Multipart/Related; type=x; BOUNDARY = \"a b;c\"|.\r\n--a "
					"b;c\r\n\r\nx\r\n--a b;c--",
					"(|x)"),
	};

	(void)state;
	EM_CHECK_CASES(describe_parts, cases);
}

static void splits_untidy_bodies(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(MIXED "--b\nA: 1\n\nx\n--b--\n", "(A: 1\n|x)"),
			EM_CASE(MIXED "--b\r\nA: 1\r\nv=0\r\n--b--", "(A: 1\r\n|v=0)"),
			EM_CASE(MIXED "--b\r\nA: 1\r\n <a:b/>\r\n--b--",
					"(A: 1\r\n| <a:b/>)"),
			EM_CASE(MIXED "--b\r\nA: 1\r\n \r\nx\r\n--b--", "(A: 1\r\n|x)"),
			EM_CASE(MIXED "--b\r\n\r\nContent-ID: 1\r\n\r\nx\r\n--b--",
					"(Content-ID: 1\r\n|x)"),
			EM_CASE(MIXED "--b\r\n\r\nx\r\n", "(|x\r\n)"),
			EM_CASE(MIXED "--b\r\n\r\nx\r\n--b\r\n", "(|x)"),
			EM_CASE(MIXED "--b\r\n\r\n<a/>--b\r\n\r\ny\r\n  --b--\0",
					"(|<a/>)(|y)"),
			EM_CASE(MIXED "--b\r\n\r\nx\r\n--b--\r\n--b\r\n\r\ny\r\n--b--",
					"(|x)(|y)"),
			EM_CASE(MIXED "--other\r\n\r\nx\r\n--other--", "(|x)"),
			EM_CASE("multipart/mixed|\r\n--b\r\n\r\nx\r\n--b--", "(|x)"),
			EM_CASE("application/sdp|--b\r\nContent-ID: 1\r\n\r\nx\r\n--b--",
					"(Content-ID: 1\r\n|x)"),
			EM_CASE("a/b;boundary=c|--b\r\nContent-ID: 1\r\n\r\n--c\r\n--b--",
					"(Content-ID: 1\r\n|--c)"),
			EM_CASE("|--b\r\n\r\nx\r\n--b--", "(|x)"),
	};

	(void)state;
	EM_CHECK_CASES(describe_parts, cases);
}

static void leaves_other_bodies_alone(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("text/plain;boundary=b|--b\r\n\r\nx\r\n--b--",
					"not multipart"),
			EM_CASE(MIXED "<presence/>", "not multipart"),
			EM_CASE(MIXED "", "not multipart"),
			EM_CASE("multipart/mixed;boundary=\"\"|--\r\n\r\nx",
					"not multipart"),
	};

	(void)state;
	EM_CHECK_CASES(describe_parts, cases);
}

static void a_whole_part_runs_to_the_next_delimiter(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("p\r\n--b\r\nA: 1\r\n\r\nx\r\n--b\r\n\r\ny\r\n--b--\r\n",
					"(--b\r\nA: 1\r\n\r\nx\r\n)(--b\r\n\r\ny\r\n)"),
			EM_CASE("--b\n\nx\n--b\n\ny", "(--b\n\nx\n)(--b\n\ny)"),
	};

	(void)state;
	EM_CHECK_CASES(describe_wholes, cases);
}

static void knows_location_objects(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("content-type: Application/PIDF+XML; charset=utf-8|",
					"pidf"),
			EM_CASE("c: application/cpim-pidf+xml|", "pidf"),
			EM_CASE("Content-Type: text/xml|\xEF\xBB\xBF <a><gp:geopriv/></a>",
					"pidf"),
			EM_CASE("|<location-info/>", "pidf"),
			EM_CASE("Content-Type: text/xml|<a/>", "other"),
			EM_CASE("Content-Type: application/sdp;x=pidf|s=geopriv", "other"),
			EM_CASE("Content-Type: "
					"application/EmergencyCallData.Comment+xml|<geopriv/>",
					"other"),
	};

	(void)state;
	EM_CHECK_CASES(describe_kind, cases);
}

static void compares_media_types(void **state)
{
	(void)state;
	assert_true(em_media_type_is(
			EM_SPAN(" Application / SDP ;x=1"), "application/sdp"));
	assert_false(
			em_media_type_is(EM_SPAN("application/sdpx"), "application/sdp"));
	assert_false(em_media_type_is(EM_SPAN("text/sdp"), "application/sdp"));
	assert_false(em_media_type_is(EM_NO_SPAN, "application/sdp"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(splits_sound_bodies),
			cmocka_unit_test(splits_untidy_bodies),
			cmocka_unit_test(leaves_other_bodies_alone),
			cmocka_unit_test(a_whole_part_runs_to_the_next_delimiter),
			cmocka_unit_test(knows_location_objects),
			cmocka_unit_test(compares_media_types),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
