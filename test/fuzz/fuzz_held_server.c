/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A request to the LRF's server, and the PIDF-LO that it is answered from. An
 * input is the headers, a form feed, the body, a form feed, the callback URI, a
 * form feed and the PIDF-LO. */
#include "../../location/held.h"
#include "../../location/held_answer.h"
#include "invariants.h"

#include <libxml/parser.h>

/* By libxml2's strict parser, which our reader is not. */
static void check_well_formed(em_span_t text)
{
	xmlParserCtxt *parser = xmlNewParserCtxt();
	xmlDoc *document = xmlCtxtReadMemory(
			parser, text.s, (int)text.len, NULL, NULL, XML_PARSE_NONET);

	assert(document && parser->nsWellFormed);
	xmlFreeDoc(document);
	xmlFreeParserCtxt(parser);
}

static void check_types(const em_held_request_t *request, em_span_t text)
{
	bool has_address = em_span_find(text, EM_SPAN("<civicAddress"));
	bool has_shape = em_span_find(text, EM_SPAN("<gml:pos>"));

	assert(has_address || has_shape);
	if(request->exact)
		assert(request->types
				== ((has_shape ? EM_HELD_GEODETIC : 0U)
						| (has_address ? EM_HELD_CIVIC : 0U)));
}

static void check_answer(
		const em_held_request_t *request, const em_disclosure_t *caller)
{
	em_buf_t body = em_buf_growing(&em_libc_alloc);
	em_held_answer_t answer = em_held_answer(request, caller, &body);
	em_span_t text = em_buf_span(&body);

	assert(!body.failed && (answer.status == 200) == (body.len > 0));
	if(body.len)
		check_well_formed(text);
	if(answer.code == EM_HELD_OK)
		check_types(request, text);
	else
		assert(!em_span_find(text, EM_SPAN("location-info>")));
	if(caller->anonymous)
		assert(!em_span_find(text, EM_SPAN("<contact>"))
				&& !em_span_find(text, EM_SPAN("<NAM>")));
	em_buf_free(&body);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t input = em_span((const char *)data, size);
	em_disclosure_t caller = {.anonymous = size % 2};
	em_held_request_t request;
	em_message_t message;

	message.headers = em_span_cut(&input, '\f');
	message.body = em_span_cut(&input, '\f');
	caller.callback = em_span_cut(&input, '\f');
	caller.document = input;
	em_held_read_number(caller.callback, &request.number);
	if(em_held_read_request(message.body.len ? EM_SPAN("POST") : EM_SPAN("GET"),
			   &message, &request)
			== 0)
		check_answer(&request, &caller);
	return 0;
}
