/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/body_edit.h"
#include "support/failing_alloc.h"
#include "support/text_check.h"

/* A case is a message's headers, '|', and its body. */
#define TYPE(name) "Content-Type: " name "\r\n"
#define MIXED TYPE("multipart/mixed;boundary=b")
#define PIDF_TYPE TYPE("application/pidf+xml")
#define PART(headers, body) "--b\r\n" headers "\r\n" body "\r\n"
#define END "--b--\r\n"
#define SDP PART(TYPE("application/sdp"), "v=0\r\n")
#define PIDF PART(PIDF_TYPE, "<p/>")
#define MSD PART(TYPE("application/EmergencyCallData.eCall.MSD"), "\xff\n--")
#define INNER(parts) PART(TYPE("multipart/mixed;boundary=c"), parts "--c--")
#define INNER_PIDF(headers) "--c\r\n" PIDF_TYPE headers "\r\n<p/>\r\n"
#define INNER_TEXT "--c\r\n\r\nhelp\r\n"
#define OPTIONAL "Content-Disposition: render;handling=optional\r\n"
#define BARE_SDP TYPE("application/sdp") "|v=0\r\n"

typedef bool edit_t(const em_message_t *message, em_body_t *out);

static bool apply(edit_t *edit, em_span_t text, em_body_t *out)
{
	em_span_t headers = em_span_cut(&text, '|');

	return edit(&(em_message_t){headers, text}, out);
}

static void describe(edit_t *edit, em_span_t text, em_buf_t *words)
{
	em_body_t out = em_body_new(&em_libc_alloc);

	if(apply(edit, text, &out))
		em_buf_printf(words, "%.*s|%.*s", EM_FMT(em_buf_span(&out.headers)),
				EM_FMT(em_buf_span(&out.body)));
	else
		em_buf_add_z(words, "unchanged");
	em_body_free(&out);
}

static void describe_dropped(em_span_t text, em_buf_t *words)
{
	describe(em_body_drop_location, text, words);
}

static void describe_optional(em_span_t text, em_buf_t *words)
{
	describe(em_body_make_location_optional, text, words);
}

static void drops_location(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(MIXED "|" SDP PIDF END, BARE_SDP),
			EM_CASE(MIXED "|" PIDF SDP INNER(INNER_PIDF("")) END, BARE_SDP),
			EM_CASE(MIXED "|" SDP PART(TYPE("text/xml"), "<geopriv/>") END,
					BARE_SDP),
			EM_CASE(MIXED "|before\r\n" SDP PIDF MSD END "after",
					MIXED "|before\r\n" SDP MSD END "after"),
			EM_CASE(MIXED "|" PIDF MSD END, MIXED "|" MSD END),
			EM_CASE(MIXED "|" MSD PIDF, MIXED "|" MSD END),
			EM_CASE(MIXED "|" INNER(INNER_PIDF("") INNER_TEXT) END,
					MIXED "|" INNER(INNER_TEXT) END),
			EM_CASE(MIXED "|" PIDF PART(TYPE("a/b") OPTIONAL, "x") END,
					TYPE("a/b") OPTIONAL "|x"),
			EM_CASE(MIXED "|" PIDF PART(TYPE("\1a/b"), "x") END,
					MIXED "|" PART(TYPE("\1a/b"), "x") END),
			EM_CASE(MIXED "|" PIDF PIDF END, "|"),
			EM_CASE(PIDF_TYPE "|<p/>", "|"),
			EM_CASE(MIXED "|" SDP MSD END, "unchanged"),
			EM_CASE(BARE_SDP, "unchanged"),
			EM_CASE("", "unchanged"),
	};

	(void)state;
	EM_CHECK_CASES(describe_dropped, cases);
}

static void makes_location_optional(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(MIXED "|" SDP PIDF MSD END,
					MIXED "|" SDP PART(PIDF_TYPE OPTIONAL, "<p/>") MSD END),
			EM_CASE(MIXED "|" PART("content-disposition: a; "
								   "handling=required;b\r\n" PIDF_TYPE,
							"<p/>") END,
					MIXED "|" PART("Content-Disposition: "
								   "a;b;handling=optional\r\n" PIDF_TYPE,
							"<p/>") END),
			EM_CASE(MIXED "|" INNER(INNER_PIDF("")) END,
					MIXED "|" INNER(INNER_PIDF(OPTIONAL)) END),
			EM_CASE(MIXED "|--b\r\nc: pidf",
					MIXED "|--b\r\nc: pidf\r\n" OPTIONAL),
			EM_CASE(PIDF_TYPE "|<p/>", OPTIONAL PIDF_TYPE "|<p/>"),
			EM_CASE(TYPE("pidf;a=\3") "|<p/>",
					OPTIONAL TYPE("pidf;a=\3") "|<p/>"),
			EM_CASE(PIDF_TYPE
					"Content-Disposition: render;\1handling=x\r\n|<p/>",
					OPTIONAL PIDF_TYPE "|<p/>"),
			EM_CASE(PIDF_TYPE OPTIONAL "|<p/>", "unchanged"),
			EM_CASE(MIXED "|" SDP PART(PIDF_TYPE OPTIONAL, "<p/>") END,
					"unchanged"),
			EM_CASE(BARE_SDP, "unchanged"),
	};

	(void)state;
	EM_CHECK_CASES(describe_optional, cases);
}

static void fail_each_allocation(edit_t *edit, em_span_t text)
{
	em_failing_alloc_t failing;
	size_t turn = 0;

	do {
		em_body_t out;

		em_failing_alloc_init(&failing, ++turn);
		out = em_body_new(&failing.alloc);
		assert_true(apply(edit, text, &out));
		assert_int_equal(out.headers.failed || out.body.failed, failing.failed);
		em_body_free(&out);
		assert_int_equal(failing.live, 0);
	} while(failing.failed);
	assert_true(turn > 2);
}

static void reports_each_failed_allocation(void **state)
{
	const em_span_t texts[] = {EM_SPAN(MIXED "|" SDP PIDF END),
			EM_SPAN(MIXED "|" SDP PIDF MSD PIDF MSD MSD END)};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(texts); i++) {
		fail_each_allocation(em_body_drop_location, texts[i]);
		fail_each_allocation(em_body_make_location_optional, texts[i]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(drops_location),
			cmocka_unit_test(makes_location_optional),
			cmocka_unit_test(reports_each_failed_allocation),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
