/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/parts.h"
#include "../../sip/supplementary.h"
#include "support/text_check.h"

#define AUDIO "m=audio 6000 RTP/AVP 0\r\n"
#define SENDONLY "a=sendonly\r\n"

static void describe_offer(const char *headers, em_span_t body, em_buf_t *words)
{
	static const char *const names[] = {"none", "listens", "holds"};

	em_buf_add_z(words,
			names[em_offer_of(&(em_message_t){em_span_z(headers), body})]);
}

static void describe_sdp(em_span_t sdp, em_buf_t *words)
{
	describe_offer("c: application/SDP\r\n", sdp, words);
}

static void describe_multipart(em_span_t body, em_buf_t *words)
{
	describe_offer("c: multipart/mixed;boundary=a\r\n", body, words);
}

static void describe_referral(em_span_t headers, em_buf_t *words)
{
	char storage[64];
	em_buf_t replaces = em_buf_fixed(storage, sizeof(storage));
	em_dialog_id_t id;

	if(em_dialog_id_referred(headers, &replaces, &id)
			|| em_dialog_id_parse(
					em_header_value(headers, "Target-Dialog"), &id))
		em_buf_printf(words, "%.*s %.*s %.*s", EM_FMT(id.call_id),
				EM_FMT(id.tags[0]), EM_FMT(id.tags[1]));
	if(em_refers_to_conference(headers))
		em_buf_add_z(words, "focus");
}

static void knows_a_hold(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(AUDIO, "listens"),
			EM_CASE(AUDIO SENDONLY, "holds"),
			EM_CASE("m=audio 1 x\na=inactive", "holds"),
			EM_CASE(AUDIO "a=recvonly\r\n", "listens"),
			EM_CASE(SENDONLY AUDIO, "holds"),
			EM_CASE(SENDONLY AUDIO "a=sendrecv\r\n", "listens"),
			EM_CASE("c=IN IP4 0.0.0.0\r\n" AUDIO, "holds"),
			EM_CASE("c=IN IP4 0.0.0.0\r\n" AUDIO "c=IN IP4 192.0.2.1\r\n",
					"listens"),
			EM_CASE(AUDIO "m=video 1 x\r\n" SENDONLY, "listens"),
			EM_CASE(AUDIO SENDONLY "m=video 1 x\r\n", "holds"),
			EM_CASE(AUDIO SENDONLY "m=text 1 x\r\n", "listens"),
			EM_CASE(AUDIO SENDONLY "m=text 0 x\r\n", "holds"),
			EM_CASE(AUDIO "a=inactive\r\na=curr:qos local none\r\n", "listens"),
			EM_CASE(SENDONLY, "listens"),
	};

	(void)state;
	EM_CHECK_CASES(describe_sdp, cases);
}

static void finds_the_sdp_among_parts(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("--a\r\nc: multipart/related;boundary=b\r\n\r\n"
					"--b\r\nc: text/plain\r\n\r\nx\r\n--b--\r\n"
					"--a\r\nc: multipart/related;boundary=c\r\n\r\n"
					"--c\r\nc: application/sdp\r\n\r\n" AUDIO SENDONLY
					"--c--\r\n--a--\r\n",
					"holds"),
			EM_CASE("--a\r\nc: text/plain\r\n\r\n" AUDIO SENDONLY "--a--\r\n",
					"none"),
			EM_CASE("", "none"),
	};
	em_buf_t too_many = em_buf_growing(&em_libc_alloc);

	(void)state;
	EM_CHECK_CASES(describe_multipart, cases);
	em_add_repeated(&too_many, "--a\r\n\r\nx\r\n", EM_MAX_BODY_PARTS);
	em_buf_add_z(&too_many, "--a\r\nc: application/sdp\r\n\r\n" AUDIO "--a--");
	em_check_built(describe_multipart, &too_many, "none");
}

static void reads_the_dialog_that_is_named(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("r: <sip:b?x=1&replaces=c%40h%3Bto-tag%3D2%3Bfrom-tag%3D1>",
					"c@h 1 2"),
			EM_CASE("Target-Dialog: c\"<;local-tag=2;remote-tag=1", "c\"< 1 2"),
			EM_CASE("Refer-To: <sip:b?Replaces=>", ""),
			EM_CASE("Refer-To: <sip:conf@h>;isfocus", "focus"),
			EM_CASE("Refer-To: <sip:isfocus@h>", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_referral, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(knows_a_hold),
			cmocka_unit_test(finds_the_sdp_among_parts),
			cmocka_unit_test(reads_the_dialog_that_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
