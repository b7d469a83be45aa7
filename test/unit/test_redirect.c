/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../sip/redirect.h"
#include "support/failing_alloc.h"
#include "support/text_check.h"

#define ALLOWED \
	EM_SPAN("P-Asserted-Identity, Geolocation,Geolocation-Routing,body")
#define PAI "P-Asserted-Identity"
#define BY_VALUE \
	"Geolocation=%3Ccid:a%3E&Geolocation-Routing=yes&Content-Type=a/b"
#define BY_VALUE_LINES "Geolocation: <cid:a>\r\nGeolocation-Routing: yes\r\n"
#define EXTERNAL "Content-Type: message/external-body;access-type=URL;URL="

static void describe_contacts(em_span_t headers, em_buf_t *words)
{
	em_contact_t contacts[3];
	size_t count = em_contacts_read(headers, contacts, EM_COUNT(contacts));

	for(size_t i = 0; i < count; i++)
		em_buf_printf(words, "%.*s(%.*s)", EM_FMT(contacts[i].uri),
				EM_FMT(contacts[i].embedded));
}

static void describe_embedded(em_span_t text, em_buf_t *words)
{
	em_embedded_t out = em_embedded_new(&em_libc_alloc);

	assert_true(em_embedded_decode(text, ALLOWED, &out));
	em_buf_add(words, em_buf_span(&out.headers));
	em_buf_add(words, em_buf_span(&out.content_type));
	em_buf_add_printable(words, em_buf_span(&out.body));
	em_embedded_free(&out);
}

static void describe_allow_list(em_span_t list, em_buf_t *words)
{
	em_error_t error;

	if(em_embedded_check_allowed(list, &error) < 0)
		em_buf_add_z(words, error.text);
}

static void describe_url(em_span_t text, em_buf_t *words)
{
	em_span_t headers = em_span_cut(&text, '|');

	em_buf_add(words, em_external_body_url(&(em_message_t){headers, text}));
}

static void orders_contacts(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("Contact: <sip:a?x=1&y=2>;q=0.5, sip:b;q=0.9\r\nm: "
					"<tel:+1>\r\n",
					"tel:+1()sip:b()sip:a(x=1&y=2)"),
			EM_CASE("Contact: <sip:a>;q=0.5,<sip:b>;q=0.50,<sip:c>;q=high",
					"sip:c()sip:a()sip:b()"),
			EM_CASE("Contact: "
					"<sip:a>;q=0,<sip:b>;q=.2,<sip:c>;q=.1,<sip:d>,<sip:e>;q=0",
					"sip:d()sip:b()sip:c()"),
			EM_CASE("Contact: *, <http://a>, <sip:a b>, <>, <sip:ok>",
					"sip:ok()"),
			EM_CASE("Contact: <sip:a?x=<tel:+1>&y=<z>>;q=0.5, <sip:b>",
					"sip:b()sip:a(x=<tel:+1>&y=<z>)"),
			EM_CASE("To: <sip:a>\r\n", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_contacts, cases);
}

static void decodes_what_is_allowed(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(PAI "=%3Ctel:+1%3E%2C%3Csip:a@b%3E&Route=x",
					PAI ": <tel:+1>,<sip:a@b>\r\n"),
			EM_CASE("%47eolocation=a%2&&=&x", "Geolocation: a%2\r\n"),
			EM_CASE(PAI "=nobody", ""),
			EM_CASE(PAI "=%3Ctel:+1%3E%2Cnobody", ""),
			EM_CASE(PAI "=%3Ctel:+1", ""),
			EM_CASE(PAI "=%2C", ""),
			EM_CASE("Geolocation=a%0D%0AVia:b&Geolocation=%00&Geolocation=%20",
					""),
			EM_CASE(BY_VALUE "&body=a%00%0A+&body=b",
					BY_VALUE_LINES "Content-Type: a/b\r\na??+"),
			EM_CASE(BY_VALUE, BY_VALUE_LINES),
			EM_CASE(BY_VALUE "%0AVia:b&body=a", BY_VALUE_LINES),
			EM_CASE("Content-Type=a/b&body=a", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_embedded, cases);
}

static void reports_each_failed_allocation(void **state)
{
	em_buf_t text = em_buf_growing(&em_libc_alloc);
	em_failing_alloc_t failing;
	size_t turn = 0;

	(void)state;
	em_buf_add_z(&text, BY_VALUE "&body=");
	em_add_repeated(&text, "%3C", 1000);
	em_buf_add_z(&text, "&Geolocation=");
	em_add_repeated(&text, "x", 300);
	do {
		em_embedded_t out;
		bool decoded;

		em_failing_alloc_init(&failing, ++turn);
		out = em_embedded_new(&failing.alloc);
		decoded = em_embedded_decode(em_buf_span(&text), ALLOWED, &out);
		assert_int_equal(decoded, !failing.failed);
		assert_true(!decoded || out.body.len == 1000);
		em_embedded_free(&out);
		assert_int_equal(failing.live, 0);
	} while(failing.failed);
	assert_true(turn > 4);
	em_buf_free(&text);
}

static void refuses_a_dangerous_allow_list(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("", ""),
			EM_CASE("Priority, body", ""),
			EM_CASE("body,route", "\"route\" cannot be taken from a Contact"),
			EM_CASE("v", "\"v\" cannot be taken from a Contact"),
			EM_CASE("a b", "\"a b\" cannot be taken from a Contact"),
	};

	(void)state;
	EM_CHECK_CASES(describe_allow_list, cases);
}

static void finds_an_external_body(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(EXTERNAL "\"https://a/1;2\"", "https://a/1;2"),
			EM_CASE("c: "
					"multipart/"
					"mixed;boundary=b|--b\r\n\r\nx\r\n--b\r\n" EXTERNAL
					"\"http://a\"\r\n\r\nx\r\n--b--",
					"http://a"),
			EM_CASE(EXTERNAL "\"file:///a\"", ""),
			EM_CASE(EXTERNAL "\"http://a>;x\"", ""),
			EM_CASE("Content-Type: message/external-body;URL=\"http://a\"", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_url, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(orders_contacts),
			cmocka_unit_test(decodes_what_is_allowed),
			cmocka_unit_test(reports_each_failed_allocation),
			cmocka_unit_test(refuses_a_dangerous_allow_list),
			cmocka_unit_test(finds_an_external_body),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
