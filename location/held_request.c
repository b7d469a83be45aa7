/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "held_request.h"

#include "../sip/uri.h"
#include "held.h"
#include "writer.h"
#include "xml.h"

static double quality_in(em_span_t params)
{
	em_span_t text;
	double quality;

	if(em_param_find(params, "q", &text) && em_span_to_double(text, &quality))
		return quality;
	return 1;
}

/* The most specific range that matches decides (RFC 9110 12.5.1). */
static double quality_of(em_span_t headers, const char *type)
{
	const char *const ranges[] = {type, "application/*", "*/*"};

	if(!em_header_value(headers, "Accept").len)
		return 1;
	for(size_t i = 0; i < EM_COUNT(ranges); i++) {
		em_values_t values = em_values(headers, "Accept");

		for(em_span_t value; em_values_next(&values, &value);)
			if(em_span_is(em_span_trim(em_span_cut(&value, ';')), ranges[i]))
				return quality_in(value);
	}
	return 0;
}

static void read_accept(em_span_t headers, em_held_request_t *request)
{
	double held = quality_of(headers, EM_HELD_TYPE);
	double pidf = quality_of(headers, EM_PIDF_TYPE);

	request->takes_held = held > 0;
	request->takes_pidf = pidf > 0;
	request->prefers_pidf = pidf > held;
}

static bool is_conditional(em_span_t headers)
{
	for(em_header_t header; em_header_next(&headers, &header);)
		if(em_span_take(&header.name, "If-"))
			return true;
	return false;
}

static bool has_held_body(em_span_t headers)
{
	em_span_t type = em_header_value(headers, "Content-Type");

	return em_span_is(em_span_trim(em_span_cut(&type, ';')), EM_HELD_TYPE);
}

static em_span_t take_word(em_span_t *text)
{
	em_span_t word = em_span(text->s, 0);

	while(word.len < text->len && !em_is_space(word.s[word.len]))
		word.len++;
	*text = em_span_trim(em_span_skip(*text, word.len));
	return word;
}

static unsigned type_named(em_span_t word)
{
	if(em_span_is(word, "geodetic"))
		return EM_HELD_GEODETIC;
	if(em_span_is(word, "civic"))
		return EM_HELD_CIVIC;
	return em_span_is(word, "locationURI") ? EM_HELD_URI : 0;
}

static bool read_exact(em_span_t text, bool *exact)
{
	*exact = em_span_is(text, "true") || em_span_is(text, "1");
	return *exact || !text.len || em_span_is(text, "false")
		   || em_span_is(text, "0");
}

/* "any" is never exact (RFC 5985 6.2.1). */
static bool read_types(const em_xml_node_t *element, em_held_request_t *request)
{
	em_span_t words = em_xml_text(element);

	if(!words.len || em_span_is(words, "any"))
		return true;
	while(words.len) {
		unsigned type = type_named(take_word(&words));

		if(!type)
			return false;
		request->types |= type;
		if(!request->first)
			request->first = type & EM_HELD_BY_VALUE;
	}
	return read_exact(em_xml_attribute(element, "exact"), &request->exact);
}

/* Its value changes nothing: the answer is at hand. */
static bool is_response_time(em_span_t text)
{
	if(em_span_is(text, "emergencyRouting")
			|| em_span_is(text, "emergencyDispatch"))
		return true;
	em_span_take(&text, "+");
	while(text.len && em_is_digit(text.s[0]))
		text = em_span_skip(text, 1);
	return !text.len;
}

bool em_held_read_number(em_span_t text, em_number_t *number)
{
	em_uri_t uri;

	return em_number_parse(em_uri_parse(text, &uri) ? uri.user : text, number);
}

/* RFC 6155 3.5 and 3.7: the identifiers that can hold a telephone number. */
static void read_device(const em_xml_node_t *device, em_held_request_t *request)
{
	request->has_device = device != NULL;
	for(const em_xml_node_t *at = device ? device->child : NULL; at;
			at = at->next)
		if((em_xml_is(at, "uri") || em_xml_is(at, "msisdn")
				   || em_xml_is(at, "mdn") || em_xml_is(at, "min"))
				&& em_held_read_number(at->text, &request->number))
			return;
}

static em_held_code_t read_root(
		const em_xml_node_t *root, em_held_request_t *request)
{
	if(!root->complete)
		return EM_HELD_XML_ERROR;
	if(!em_xml_is(root, "locationRequest"))
		return EM_HELD_UNSUPPORTED_MESSAGE;
	if(!is_response_time(em_xml_attribute(root, "responseTime"))
			|| !read_types(em_xml_child(root, "locationType"), request))
		return EM_HELD_XML_ERROR;
	read_device(em_xml_child(root, "device"), request);
	return EM_HELD_OK;
}

static em_held_code_t read_body(em_span_t body, em_held_request_t *request)
{
	em_held_code_t code;
	em_error_t error;
	em_xml_t xml;

	if(!body.len || body.len > EM_HELD_MAX_REQUEST)
		return EM_HELD_REQUEST_ERROR;
	if(em_xml_open(&xml, body, &error) < 0)
		return EM_HELD_XML_ERROR;
	code = read_root(xml.root, request);
	em_xml_close(&xml);
	return code;
}

/* The statuses are those of RFC 5985 8, and a GET is as in RFC 6753 3.2. */
int em_held_read_request(em_span_t method, const em_message_t *message,
		em_held_request_t *request)
{
	bool is_post = em_span_equal(method, EM_SPAN("POST"));

	*request = (em_held_request_t){.code = EM_HELD_OK};
	if(!is_post && !em_span_equal(method, EM_SPAN("GET")))
		return 405;
	read_accept(message->headers, request);
	if((!request->takes_held && !request->takes_pidf)
			|| (is_post && !has_held_body(message->headers)))
		return 406;
	if(is_conditional(message->headers))
		return 412;
	if(is_post) {
		request->code = read_body(message->body, request);
	} else {
		request->types = EM_HELD_BY_VALUE;
		request->first = EM_HELD_GEODETIC;
	}
	return 0;
}
