/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Each case is tried at every place in the message, as the filter's loads fall
 * differently at each. */
#include "../../base/buf.h"
#include "support/bpf_run.h"
#include "support/text_check.h"

#include <stdio.h>

#define TO "To: <sip:bob@example.com>\r\n"
#define REST "Call-ID: a84b4c76e66710@example.com\r\nCSeq: 1 X\r\n\r\n"
#define TO_PLACES 340
#define CONTACT_PLACES 920

static em_bpf_t program;

static void write_filter(const char *methods, const char *networks,
		size_t longest_number, unsigned reach)
{
	memset(&program, 0, sizeof(program));
	assert_true(em_shed_filter_write(
			&(em_shed_rules_t){em_span_z(methods), em_span_z(networks), false,
					EM_NO_SPAN, 0, longest_number, reach},
			&program));
}

/* At how many of so many places it is dropped. */
static int drops(const char *start, const char *headers, int places)
{
	int count = 0;

	for(int place = 0; place < places; place++) {
		char storage[4096];
		em_buf_t message = em_buf_fixed(storage, sizeof(storage));

		em_buf_printf(&message,
				"%s SIP/2.0\r\nVia: SIP/2.0/UDP h;branch=%0*d\r\n%s", start,
				place + 1, 0, headers);
		count += em_bpf_drops(&program, em_buf_span(&message));
	}
	return count;
}

static int with_full_filter(void **state)
{
	(void)state;
	write_filter(EM_SHED_METHODS,
			"192.0.2.0/24,10.0.0.0/255.0.0.0,2001:db8::/32", 3,
			EM_SHED_FULL_REACH);
	return 0;
}

static void drops_ordinary_initial_requests(void **state)
{
	static const char *const starts[] = {"INVITE sip:bob@example.com",
			"INVITE tel:+15555550100", "INVITE sip:5550100@example.com",
			"MESSAGE sip:eve@example.com", "OPTIONS sip:ims.example.com",
			"PUBLISH sip:Ursula@example.com", "SUBSCRIBE sip:tom@example.com"};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(starts); i++)
		assert_int_equal(drops(starts[i], TO REST, TO_PLACES), TO_PLACES);
	assert_int_equal(drops(starts[0], "To: \"Zo\xc3\xab\" <tel:1;x=y>\r\n" REST,
							 TO_PLACES),
			TO_PLACES);
}

static void keeps_emergencies_in_every_spelling(void **state)
{
	static const char *const uris[] = {"urn:service:sos",
			"URN:SERVICE:SOS.fire", "<urn:service:sos>", "sip:urn:service:sos",
			"sip:URN:service:sos@h", "tel:urn:service:sos",
			"sips:urn:service:sos", "sip:%75rn:service:sos",
			"sip:u%72n:service:sos", "sip:ur%6e:service:sos",
			"sip:urn%3aservice%3asos", "sip:urn:nena:service:sos", "tel:112",
			"tel://112", "tel:+1911", "tel:+353112", "sip:112@example.com",
			"sip:112", "sip:tel:112", "sip:1-1-2@h", "sip:%31%31%32@h",
			"sip:(911)@h", "sip:112%23@h", "sip:112F@h;user=dialstring",
			"sip:e11@h;user=dialstring", "sip:ff1@h;user=dialstring",
			"tel:112;phone-context=+49"};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(uris); i++) {
		char start[80];

		(void)snprintf(start, sizeof(start), "INVITE %s", uris[i]);
		assert_int_equal(drops(start, TO REST, 12), 0);
	}
}

static void keeps_a_number_as_long_as_a_listed_one(void **state)
{
	(void)state;
	write_filter("INVITE", "", 11, EM_SHED_FULL_REACH);
	assert_int_equal(drops("INVITE tel:08005550100", TO REST, 1), 0);
	assert_int_equal(drops("INVITE tel:080055501000", TO REST, 1), 1);
	write_filter(EM_SHED_METHODS, "", 31, EM_SHED_FULL_REACH);
}

static void keeps_what_may_be_in_a_dialog(void **state)
{
	static const char *const headers[] = {"To: <sip:b@h>;tag=1\r\n" REST,
			"To: sip:b@h;tag=1\r\n" REST, "To: <sip:b@h>\r\n ;tag=1\r\n" REST,
			"To: <sip:b@h>\r\n\t;tag=1\r\n" REST,
			"To: \"a>\" <sip:b@h> ; TAG=1\r\n" REST,
			"Refer-To: <sip:c@h>\r\nTo: <sip:b@h>;tag=1\r\n" REST,
			"t: <sip:b@h>;tag=1\r\n\r\n" TO REST,
			"TO: <sip:b@h>;tag=1\r\n" REST TO REST, "To: <sip:b@h>;tag=1",
			"To: <sip:b@h>;tag=1\r\n\r\n", ""};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(headers); i++)
		assert_int_equal(
				drops("MESSAGE sip:bob@example.com", headers[i], 2000), 0);
}

static void keeps_replies_and_other_methods(void **state)
{
	static const char *const starts[] = {"SIP/2.0 200", "ACK sip:bob@h",
			"CANCEL sip:bob@h", "BYE sip:bob@h", "KDMQ sip:htable@h",
			"INVITED sip:bob@h", "REGISTERS sip:h"};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(starts); i++)
		assert_int_equal(drops(starts[i], TO REST, 12), 0);
	write_filter("INVITE", "", 3, EM_SHED_FULL_REACH);
	assert_int_equal(drops("REGISTER sip:h", TO REST, 1), 0);
	assert_int_equal(drops("OPTIONS sip:bob@h", TO REST, 1), 0);
	write_filter("INVITE,REGISTER", "core.example", 3, EM_SHED_FULL_REACH);
	assert_int_equal(drops("INVITE sip:bob@h", TO REST, 1), 0);
	assert_int_equal(drops("REGISTER sip:h", TO REST, 1), 1);
}

static void tells_an_emergency_registration(void **state)
{
	static const char *const contacts[] = {"Contact: <sip:a@h;sos>\r\n\r\n",
			"m:<sip:a@h>,<sip:b@h;sos>\r\n\r\n",
			"Contact: <sip:a@h;SOS;transport=udp>\r\n" REST,
			"Contact: "
			"<sip:f81d4fae-7dec-11d0-a765-00a0c91e6bf6@[2001:db8:aaaa:bbbb:"
			"cccc:dddd:eeee:ffff]:50600;transport=udp;sos>\r\n" REST};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(contacts); i++)
		assert_int_equal(
				drops("REGISTER sip:example.com", contacts[i], CONTACT_PLACES),
				0);
	assert_int_equal(
			drops("REGISTER sip:example.com",
					"Contact: <sip:sosa@h>;+sip.instance=1\r\nUser-Agent: "
					"Sony\r\n" REST,
					2000),
			2000);
	write_filter("REGISTER", "", 3, 30);
	assert_int_equal(drops("REGISTER sip:example.com", contacts[0], 250), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test_setup(
					drops_ordinary_initial_requests, with_full_filter),
			cmocka_unit_test_setup(
					keeps_emergencies_in_every_spelling, with_full_filter),
			cmocka_unit_test(keeps_a_number_as_long_as_a_listed_one),
			cmocka_unit_test_setup(
					keeps_what_may_be_in_a_dialog, with_full_filter),
			cmocka_unit_test_setup(
					keeps_replies_and_other_methods, with_full_filter),
			cmocka_unit_test_setup(
					tells_an_emergency_registration, with_full_filter)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
