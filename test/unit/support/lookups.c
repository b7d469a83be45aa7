/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lookups.h"

#include <assert.h>

static void add_member(em_buf_t *words, const char *name, const char *value)
{
	if(*value)
		em_buf_printf(words, ";%s=%s", name, value);
}

void em_describe_lost(em_span_t document, em_buf_t *words)
{
	em_lost_answer_t answer;
	em_error_t error;
	em_xml_t xml;

	if(em_xml_open(&xml, document, &error) < 0
			|| em_lost_read_answer(xml.root, &answer, &error) < 0) {
		em_buf_printf(words, "[%s]", error.text);
	} else if(!answer.element) {
		em_buf_printf(words, "redirect=%.*s", EM_FMT(answer.redirect));
	} else {
		em_buf_printf(words, "uri=%s", answer.mapping.uri);
		add_member(words, "service", answer.mapping.service.urn);
		add_member(words, "name", answer.mapping.name);
		add_member(words, "warning", answer.mapping.warning);
	}
	em_xml_close(&xml);
}

em_lost_query_t em_query_for(const char *service, em_span_t place)
{
	em_lost_query_t query = {.point = {0, 0}};
	bool valid = em_service_parse(em_span_z(service), &query.service);

	if(memchr(place.s, '=', place.len))
		valid = valid && em_civic_from_text(place, &query.civic);
	else
		valid = valid
				&& em_span_to_double(em_span_cut(&place, ' '), &query.point.lat)
				&& em_span_to_double(place, &query.point.lon);
	assert(valid);
	return query;
}
