/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The cache may forget anything, but never gives one place another's PSAP. */
#include "../../routing/lost_cache.h"
#include "support/failing_alloc.h"
#include "support/lookups.h"
#include "support/places.h"
#include "support/text_check.h"

#define NOW 1767225600 /* 2026-01-01T00:00:00Z */
#define MAX_AGE_S 3600
#define FOR_EVER "NO-EXPIRATION"
#define A "sip:a@example.com"
#define B "sip:b@example.com"

#define BOUNDARY(areas) "<serviceBoundary>" areas "</serviceBoundary>"
#define LIST(text) "<LinearRing><posList>" text "</posList></LinearRing>"
#define HOLE(text) "<interior>" LIST(text) "</interior>"
#define POLYGON(text, more) \
	"<Polygon><exterior>" LIST(text) "</exterior>" more "</Polygon>"
#define SQUARE "10 20 10 24 14 24 14 20 10 20"
#define SMALL "12 22 12 23 13 23 13 22 12 22"
#define WHOLE BOUNDARY(POLYGON(SQUARE, ""))
#define TRIANGLE BOUNDARY(POLYGON("10 20 12 24 14 20 10 20", ""))
#define WITH_HOLE BOUNDARY(POLYGON(SQUARE, HOLE(SMALL)))
#define TOWN(more) BOUNDARY(CIVIC("<country>DE</country><A3>Ulm</A3>" more))
#define IN_TOWN "country=DE;A3=Ulm;HNO=1"

typedef struct
{
	const char *place, *uri, *expires, *boundary;
	const char *service, *warnings; /* of the answer; sos is asked for */
} added_t;

static em_failing_alloc_t failing;
static em_lost_cache_t cache;

static void start_again(size_t fail_at)
{
	em_lost_cache_clear(&cache);
	assert_int_equal(failing.live, 0);
	em_failing_alloc_init(&failing, fail_at);
	cache = (em_lost_cache_t){&failing.alloc, MAX_AGE_S, 3, 100, NULL};
}

static void add(added_t added)
{
	em_lost_query_t query = em_query_for(EM_SOS, em_span_z(added.place));
	char storage[2048];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	em_lost_answer_t answer;
	em_error_t error;
	em_xml_t xml;

	em_buf_printf(&text,
			RESPONSE("<mapping expires='%s'>" SERVICE("%s")
							URI("%s") "%s</mapping>%s"),
			added.expires, added.service ? added.service : EM_SOS, added.uri,
			added.boundary, added.warnings ? added.warnings : "");
	assert_int_equal(em_xml_open(&xml, em_buf_span(&text), &error), 0);
	assert_int_equal(em_lost_read_answer(xml.root, &answer, &error), 0);
	em_lost_cache_add(&cache, &query, &answer, NOW);
	em_xml_close(&xml);
}

static void keep(const char *place, const char *uri, const char *boundary)
{
	add((added_t){place, uri, FOR_EVER, boundary, NULL, NULL});
}

static const char *find_at(const char *service, const char *place, time_t now)
{
	em_lost_query_t query = em_query_for(service, em_span_z(place));
	const em_mapping_t *mapping = em_lost_cache_find(&cache, &query, now);

	return mapping ? mapping->uri : "";
}

static const char *find(const char *place)
{
	return find_at(EM_SOS, place, NOW);
}

static void boundaries(void **state)
{
	static const struct
	{
		const char *boundary, *asked, *other;
		bool hit;
	} cases[] = {
			{WHOLE, "11 21", "13.9 23.9", true},
			{WHOLE, "11 21", "14.1 23.9", false},
			{WHOLE, "11 21", "14 22", false},
			{WHOLE, "11 21", "12 20", false},
			{WHOLE, "11 21", "10 20", false},
			{WHOLE, "11 21", IN_TOWN, false},
			{WHOLE, "21 11", "11 21", false}, /* the axes are swapped */
			{TRIANGLE, "12 21", "12 23", true},
			{TRIANGLE, "12 21", "13.5 23", false},
			{TRIANGLE, "12 21", "11 22", false},
			{WITH_HOLE, "11 21", "12 21", true},
			{WITH_HOLE, "11 21", "12.5 22.5", false},
			{WITH_HOLE, "11 21", "12 22.5", false},
			{BOUNDARY(POLYGON(SQUARE, HOLE("x"))), "11 21", "12 21", false},
			{BOUNDARY(POLYGON(SQUARE, "<hole/>")), "11 21", "12 21", false},
			{TOWN("") BOUNDARY(POLYGON(SMALL, "") POLYGON(SQUARE, "")), "11 21",
					"12 21", true},
			{BOUNDARY(POLYGON("10 179 10 -179 14 -179 14 179 10 179", "")),
					"11 21", "12 21", false},
			{"<serviceBoundaryReference key='1'/>", "11 21", "11 21.0001",
					false},
			{TOWN(""), IN_TOWN, "country=DE;A3=ULM;HNO=2", true},
			{TOWN(""), IN_TOWN, "country=DE;A3=Neu-Ulm", false},
			{TOWN(""), IN_TOWN, "A3=Ulm", false},
			{TOWN(""), IN_TOWN, "0 0", false},
			{TOWN("<x:block>7</x:block>"), IN_TOWN, "country=DE;A3=Ulm", false},
			{TOWN("<RD>A</RD><RD>B</RD>"), IN_TOWN, "country=DE;A3=Ulm", false},
			{TOWN("<PC>89073</PC>"), IN_TOWN, IN_TOWN ";PC=89073", false},
			{BOUNDARY(CIVIC("")), IN_TOWN, "country=DE;A3=Ulm;HNO=2", false},
	};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		start_again(0);
		keep(cases[i].asked, A, cases[i].boundary);
		if(strcmp(find(cases[i].other), cases[i].hit ? A : "") != 0)
			fail_msg("case %zu: %s", i, cases[i].other);
		assert_string_equal(find(cases[i].asked), A);
		assert_string_equal(find_at(EM_SOS ".fire", cases[i].asked, NOW), "");
	}
}

static void lifetimes(void **state)
{
	static const struct
	{
		const char *expires;
		time_t seconds;
	} cases[] = {{"2026-01-01T00:01:00Z", 60}, {"2026-01-01T01:00:05+01:00", 5},
			{"2030-01-01T00:00:00Z", MAX_AGE_S}, {FOR_EVER, MAX_AGE_S},
			{"2025-12-31T23:59:59Z", 0}, {"NO-CACHE", 0}, {"soon", 0}, {"", 0}};

	(void)state;
	for(size_t i = 0; i < EM_COUNT(cases); i++) {
		time_t end = NOW + cases[i].seconds;

		start_again(0);
		add((added_t){"11 21", A, cases[i].expires, WHOLE, NULL, NULL});
		assert_string_equal(
				find_at(EM_SOS, "12 21", end - 1), end > NOW ? A : "");
		assert_string_equal(find_at(EM_SOS, "12 21", end), "");
		assert_string_equal(find_at(EM_SOS, "12 21", NOW - 1), "");
	}
}

static void a_substitute_holds_only_where_it_was_given(void **state)
{
	(void)state;
	start_again(0);
	add((added_t){"11 21", A, FOR_EVER, WHOLE, EM_SOS ".police", NULL});
	add((added_t){
			"11 22", A, FOR_EVER, WHOLE, NULL, WARNING("serviceSubstitution")});
	add((added_t){"11 23", A, FOR_EVER, WHOLE, NULL,
			WARNING("defaultMappingReturned")});
	assert_string_equal(find("11 21"), A);
	assert_string_equal(find("11 22"), A);
	assert_string_equal(find("11 23"), "");
}

static void overlaps_are_left_to_the_server(void **state)
{
	(void)state;
	start_again(0);
	keep("12.5 22.5", B, BOUNDARY(POLYGON(SMALL, "")));
	keep("11 21", A, WHOLE);
	assert_string_equal(find("11 22"), A);
	assert_string_equal(find("12.4 22.4"), "");
	keep("12.4 22.4", B, BOUNDARY(POLYGON(SMALL, "")));
	assert_string_equal(find("12.6 22.6"), B);
}

static void the_least_recently_used_goes(void **state)
{
	(void)state;
	start_again(0);
	keep("1 1", A, "");
	keep("2 2", A, "");
	keep("12.5 22.5", B, BOUNDARY(POLYGON(SMALL, "")));
	assert_string_equal(find("1 1"), A);
	keep("4 4", A, "");
	assert_string_equal(find("2 2"), "");
	assert_string_equal(find("12.5 22.5"), B);

	cache.max_vertices = 9;
	keep("11 21", A, WHOLE);
	assert_string_equal(find("12.5 22.5"), A);
	assert_string_equal(find("1 1"), A);
}

static void each_allocation_fails_in_turn(void **state)
{
	size_t turn = 0;

	(void)state;
	do {
		start_again(++turn);
		keep("11 21", A,
				BOUNDARY(POLYGON(SMALL, "") POLYGON(SQUARE, HOLE(SMALL))));
		assert_string_equal(find("12.5 22.5"), "");
		assert_string_equal(find("11 21"), turn == 1 ? "" : A);
	} while(failing.failed);
	assert_int_equal(turn, 6);
	assert_string_equal(find("11 22"), A);
	start_again(0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {cmocka_unit_test(boundaries),
			cmocka_unit_test(lifetimes),
			cmocka_unit_test(a_substitute_holds_only_where_it_was_given),
			cmocka_unit_test(overlaps_are_left_to_the_server),
			cmocka_unit_test(the_least_recently_used_goes),
			cmocka_unit_test(each_allocation_fails_in_turn)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
