/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/flow.h"
#include "support/text_check.h"

#define SEAL "000102030405060708090a0b"
#define IPV4_ENDS "c000020113c4c000020213c5"
#define IPV6_END "20010db800000000000000000000000113c4"

static void describe(em_span_t uri, em_buf_t *words)
{
	char storage[EM_MAX_TOKEN];
	em_buf_t again = em_buf_fixed(storage, sizeof(storage));
	em_token_t token;

	if(!em_token_from_uri(uri, &token))
		return;
	em_token_write(&token, &again);
	assert_false(again.failed);
	assert_non_null(em_span_find(uri, em_buf_span(&again)));
	em_buf_printf(words, "%d %d %d ", token.kind, token.emergency,
			token.flow.transport);
	em_flow_write_ue(&token.flow, words);
	em_buf_printf(words, " %d", token.flow.own.port);
}

static void reads_and_writes_tokens(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("sip:p;lr;flow=0001" IPV4_ENDS SEAL,
					"0 0 1 192.0.2.1:5060 5061"),
			EM_CASE("sip:p;FLOW=3202" IPV6_END IPV6_END SEAL ";lr",
					"2 1 2 [2001:db8::1]:5060 5060"),
			EM_CASE("sip:p;lr", ""),
			EM_CASE("sip:p;flow=0301" IPV4_ENDS SEAL, ""),
			EM_CASE("sip:p;flow=4001" IPV4_ENDS SEAL, ""),
			EM_CASE("sip:p;flow=2001" IPV4_ENDS SEAL, ""),
			EM_CASE("sip:p;flow=0001" IPV4_ENDS SEAL "0", ""),
			EM_CASE("sip:p;flow=0001" IPV4_ENDS "0", ""),
			EM_CASE("sip:p;flow=000g" IPV4_ENDS SEAL, ""),
	};

	(void)state;
	EM_CHECK_CASES(describe, cases);
}

static void every_byte_of_a_seal_counts(void **state)
{
	const em_token_t token = {.seal = {0}};

	(void)state;
	assert_true(em_token_same_seal(&token, &token));
	for(size_t i = 0; i < EM_SEAL_SIZE; i++) {
		em_token_t other = token;

		other.seal[i] = 0x80;
		assert_false(em_token_same_seal(&token, &other));
	}
}

static void sees_a_nat(void **state)
{
	const em_flow_t four = {.ue = {.address = {192, 0, 2, 1}}};
	const em_flow_t six = {.ipv6 = true, .ue = {.address = {[15] = 1}}};

	(void)state;
	assert_true(em_flow_is_direct(&four, EM_SPAN("sip:a@192.0.2.1:1;sos")));
	assert_true(em_flow_is_direct(&six, EM_SPAN("sip:[0::1]:1")));
	assert_false(em_flow_is_direct(&four, EM_SPAN("sip:192.0.2.10")));
	assert_false(em_flow_is_direct(&four, EM_SPAN("sip:a.example")));
	assert_false(em_flow_is_direct(&six, EM_SPAN("sip:[::2]")));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads_and_writes_tokens),
			cmocka_unit_test(every_byte_of_a_seal_counts),
			cmocka_unit_test(sees_a_nat),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
