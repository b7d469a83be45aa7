/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What LoST and HELD servers answer, and the URLs that callers send. */
#include "../../location/held.h"
#include "../../location/servers.h"
#include "../../routing/lost_cache.h"
#include "../../sip/uri.h"
#include "invariants.h"

#include <curl/curl.h>

#define NOW 1767225600
#define HOST "lis.example.net"

static void check_cache(const em_lost_answer_t *answer)
{
	em_lost_cache_t cache = {&em_libc_alloc, 3600, 2, 1000, NULL};
	em_lost_query_t queries[] = {{.service = {EM_SOS}, .point = {11, 21}},
			{.service = {EM_SOS}, .point = {13, 23}}, {.service = {EM_SOS}}};
	em_lost_query_t other = {.service = {EM_SOS ".fire"}, .point = {11, 21}};

	em_civic_from_text(EM_SPAN("country=DE;A3=Ulm"), &queries[2].civic);
	for(size_t i = 0; i < EM_COUNT(queries); i++) {
		const em_mapping_t *found;

		em_lost_cache_add(&cache, &queries[i], answer, NOW);
		found = em_lost_cache_find(&cache, &queries[0], NOW);
		assert(!found || strcmp(found->uri, answer->mapping.uri) == 0);
		assert(!em_lost_cache_find(&cache, &other, NOW));
		assert(!em_lost_cache_find(&cache, &queries[i], NOW + 3600));
	}
	em_lost_cache_clear(&cache);
}

static void check_lost(em_span_t document)
{
	em_lost_answer_t answer;
	em_error_t error;
	em_xml_t xml;

	if(em_xml_open(&xml, document, &error) < 0)
		return;
	if(em_lost_read_answer(xml.root, &answer, &error) < 0) {
		assert(error.text[0] && em_fuzz_is_one_line(em_span_z(error.text)));
	} else if(answer.element) {
		assert(em_uri_is_routable(em_span_z(answer.mapping.uri)));
		assert(em_fuzz_is_one_line(em_span_z(answer.mapping.name)));
		check_cache(&answer);
	} else {
		assert(answer.redirect.len && !answer.mapping.uri[0]);
	}
	em_xml_close(&xml);
}

/* Whatever an address holds, the query about it is well-formed. */
static void check_query(const em_civic_t *civic)
{
	em_lost_query_t query = {.service = {EM_SOS}, .civic = *civic};
	char storage[EM_LOST_MAX_QUERY];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	const em_xml_node_t *address;
	em_error_t error;
	em_xml_t xml;
	int result;

	em_lost_write_query(&query, true, &text);
	result = em_xml_open(&xml, em_buf_span(&text), &error);
	assert(!text.failed && result == 0 && xml.root->complete);
	address = em_xml_find(xml.root, "civicAddress");
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		assert(em_span_equal(em_civic_get(civic, field),
				em_xml_text(em_xml_child(address, em_civic_name(field)))));
	em_xml_close(&xml);
}

static void check_held(em_span_t document)
{
	em_location_t location;
	em_error_t error;
	int result = em_held_parse(document, &location, &error);

	assert(result == (em_location_is_known(&location) ? 0 : -1));
	assert(result == 0 || em_fuzz_is_one_line(em_span_z(error.text)));
	em_fuzz_check_location(&location);
	if(location.civic.used)
		check_query(&location.civic);
}

/* libcurl must read an allowed URL as we do. Nothing is fetched. */
static void check_url(em_span_t text)
{
	char url[EM_MAX_URL];
	char *host = NULL;
	CURLU *parsed;

	if(!em_hosts_allow(EM_SPAN(HOST), text))
		return;
	em_span_copy(text, url, sizeof(url));
	parsed = curl_url();
	if(curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK) {
		curl_url_get(parsed, CURLUPART_HOST, &host, 0);
		assert(em_span_is(em_span_z(host), HOST));
	}
	curl_free(host);
	curl_url_cleanup(parsed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t input = em_span((const char *)data, size);

	check_lost(input);
	check_held(input);
	check_url(input);
	return 0;
}
