/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/destination.h"
#include "support/text_check.h"

static void describe_name(em_span_t uri, em_buf_t *words)
{
	em_name_t name;

	if(em_name_of_uri(uri, &name))
		em_buf_printf(words, "%s %u %s", name.host, name.port,
				name.transport ? em_transport_name(name.transport) : "any");
}

static void describe_destination(em_span_t uri, em_buf_t *words)
{
	em_destination_t to;

	if(em_destination_parse(uri, &to))
		em_destination_write(&to, words);
}

static void reads_what_the_dns_is_asked_about(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("sip:a@PSAP.Example.org.", "psap.example.org 0 any"),
			EM_CASE("sips:a.example:5071", "a.example 5071 tls"),
			EM_CASE("sips:a.example;transport=tcp", "a.example 0 tls"),
			EM_CASE("sip:a.example;transport=TCP;lr", "a.example 0 tcp"),
			EM_CASE("sip:a.example;maddr=b.example", "b.example 0 any"),
			EM_CASE("sip:a.example;transport=ws", ""),
			EM_CASE("sip:a.example:65536", ""),
			EM_CASE("tel:112", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_name, cases);
}

static void fills_in_the_defaults_of_an_address(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("sip:a@192.0.2.1", "sip:192.0.2.1:5060;transport=udp"),
			EM_CASE("sips:[2001:DB8:0::1]",
					"sip:[2001:db8::1]:5061;transport=tls"),
			EM_CASE("sip:192.0.2.1.example", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_destination, cases);
}

static void add(em_destinations_t *list, int port, int priority, int weight)
{
	em_destinations_add(list, &(em_destination_t){.port = (uint16_t)port,
									  .priority = (uint16_t)priority,
									  .weight = (uint16_t)weight});
}

static unsigned count_up(void)
{
	static unsigned next;

	return next++ * 2654435761U >> 8;
}

static void a_full_list_keeps_the_best(void **state)
{
	em_destinations_t list = {.count = 0};

	(void)state;
	for(int port = 20; port > 0; port--) {
		add(&list, port, port, 0);
		add(&list, port, port, 0);
	}
	em_destinations_order(&list, count_up);
	assert_int_equal(list.count, EM_MAX_DESTINATIONS);
	for(size_t i = 0; i < list.count; i++)
		assert_int_equal(list.items[i].port, i + 1);
}

static void backups_come_last_and_only_once(void **state)
{
	em_destinations_t list = {.count = 0};
	em_destinations_t old = {.count = 0};

	(void)state;
	add(&list, 1, 50, 0);
	add(&old, 1, 0, 0);
	add(&old, 2, 0, 9);
	em_destinations_back_up(&list, &old);
	em_destinations_order(&list, count_up);
	assert_int_equal(list.count, 2);
	assert_int_equal(list.items[1].port, 2);
}

static void equals_share_calls_by_weight(void **state)
{
	int firsts[4] = {0};

	(void)state;
	for(int call = 0; call < 4000; call++) {
		em_destinations_t list = {.count = 0};

		add(&list, 3, 1, 900);
		add(&list, 1, 0, 25);
		add(&list, 2, 0, 75);
		em_destinations_order(&list, count_up);
		firsts[list.items[0].port]++;
	}
	assert_in_range(firsts[1], 850, 1150);
	assert_int_equal(firsts[3], 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(reads_what_the_dns_is_asked_about),
			cmocka_unit_test(fills_in_the_defaults_of_an_address),
			cmocka_unit_test(a_full_list_keeps_the_best),
			cmocka_unit_test(backups_come_last_and_only_once),
			cmocka_unit_test(equals_share_calls_by_weight),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
