/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which URLs the operator's lists let through. */
#include "../../location/servers.h"
#include "support/text_check.h"

#define HOSTS "lis.example.net, http://192.0.2.1:8080/ ,,[2001:db8::1]:8443"
#define SERVERS \
	"east.example = https://192.0.2.1/a?b=c, http://west.example:81/"

static void describe_verdict(em_span_t url, em_buf_t *words)
{
	assert_false(em_hosts_allow(EM_NO_SPAN, url));
	em_buf_add_z(words, em_hosts_allow(EM_SPAN(HOSTS), url) ? "yes" : "no");
}

static void only_a_listed_origin_is_allowed(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("https://lis.example.net", "yes"),
			EM_CASE("HTTPS://LIS.example.net:443/a@b?c=%20#d", "yes"),
			EM_CASE("https://lis.example.net?a/b", "yes"),
			EM_CASE("http://192.0.2.1:8080/x", "yes"),
			EM_CASE("https://[2001:DB8::1]:8443/", "yes"),
			EM_CASE("https://[2001:db8::1]/", "no"),
			EM_CASE("http://lis.example.net/", "no"),
			EM_CASE("http://lis.example.net:443/", "no"),
			EM_CASE("https://lis.example.net:8443/", "no"),
			EM_CASE("https://lis.example.net:65979/", "no"),
			EM_CASE("https://lis.example.net:/", "no"),
			EM_CASE("https://lis.example.net.example.org/", "no"),
			EM_CASE("https://xlis.example.net/", "no"),
			EM_CASE("https://lis.example.net@example.org/", "no"),
			EM_CASE("https://lis.example.net:443@example.org/", "no"),
			EM_CASE("https://a@lis.example.net/", "no"),
			EM_CASE("https://lis.example.net\\@example.org/", "no"),
			EM_CASE("https://lis.example.net#@example.org/", "no"),
			EM_CASE("https://example.org/https://lis.example.net/", "no"),
			EM_CASE("https:///lis.example.net/", "no"),
			EM_CASE("https://lis.example.net/\r\nX: 1", "no"),
			EM_CASE("https://lis.example.net/\0", "no"),
			EM_CASE("ftp://lis.example.net/", "no"),
			EM_CASE("lis.example.net", "no"),
			EM_CASE("https://", "no"),
			EM_CASE("", "no"),
	};
	em_buf_t url = em_buf_growing(&em_libc_alloc);

	(void)state;
	EM_CHECK_CASES(describe_verdict, cases);
	em_buf_add_z(&url, "https://lis.example.net/");
	em_add_repeated(&url, "a", EM_MAX_URL - url.len);
	em_check_built(describe_verdict, &url, "no");
}

static void describe_server(em_span_t name, em_buf_t *words)
{
	em_buf_add(words, em_servers_find(EM_SPAN(SERVERS), name));
}

static void a_redirect_finds_only_a_listed_server(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("East.Example", "https://192.0.2.1/a?b=c"),
			EM_CASE("west.example", "http://west.example:81/"),
			EM_CASE("192.0.2.1", ""),
			EM_CASE("http://west.example:81/", ""),
			EM_CASE("example", ""),
			EM_CASE("", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_server, cases);
}

static void describe_list(em_span_t list, em_buf_t *words)
{
	if(em_hosts_are_valid(list))
		em_buf_add_z(words, "hosts");
	if(em_servers_are_valid(list))
		em_buf_add_z(words, "servers");
}

static void mistakes_in_the_lists(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(HOSTS, "hosts"),
			EM_CASE(SERVERS, "servers"),
			EM_CASE("https://a.example/path", "servers"),
			EM_CASE("*.example", ""),
			EM_CASE("a.example b.example", ""),
			EM_CASE("a.example:0", ""),
			EM_CASE("2001:db8::1", ""),
			EM_CASE("ftp://a.example", ""),
			EM_CASE("a.example=b.example", ""),
			EM_CASE("=https://a.example", ""),
	};

	(void)state;
	EM_CHECK_CASES(describe_list, cases);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(only_a_listed_origin_is_allowed),
			cmocka_unit_test(a_redirect_finds_only_a_listed_server),
			cmocka_unit_test(mistakes_in_the_lists)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
