/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "held_answer.h"

#include "../sip/uri.h"
#include "geopriv_copy.h"
#include "held.h"
#include "writer.h"

#define MAX_TUPLES 8
#define DECLARATION "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
#define HELD_NAMESPACE " xmlns=\"urn:ietf:params:xml:ns:geopriv:held\""

static const struct
{
	const char *name;
	const char *message;
} codes[] = {[EM_HELD_OK] = {"", ""},
		[EM_HELD_REQUEST_ERROR] = {"requestError",
				"The body is empty or too long"},
		[EM_HELD_XML_ERROR] = {"xmlError", "The XML is damaged or invalid"},
		[EM_HELD_UNSUPPORTED_MESSAGE] = {"unsupportedMessage",
				"Only locationRequest is served"},
		[EM_HELD_BAD_IDENTIFIER] = {"badIdentifier",
				"A request by key needs a device with a telephone number, and "
				"a request to a location URI may have no device"},
		[EM_HELD_LOCATION_UNKNOWN] = {"locationUnknown",
				"No location is available"},
		[EM_HELD_CANNOT_PROVIDE_TYPE] = {"cannotProvideLiType",
				"The location is not available in each of these types"}};

typedef struct
{
	em_geopriv_t each[MAX_TUPLES];
	size_t count;
} found_t;

const char *em_held_code_name(em_held_code_t code)
{
	return codes[code].name;
}

static unsigned types_of(const em_location_t *location)
{
	return (location->shape.kind != EM_SHAPE_NONE ? EM_HELD_GEODETIC : 0U)
		   | (location->civic.used ? EM_HELD_CIVIC : 0U);
}

/* A dereference never gives a URI (RFC 6753 3.1). */
static em_held_code_t judge(
		const em_held_request_t *request, const found_t *found)
{
	unsigned types = 0;

	if(request->code != EM_HELD_OK)
		return request->code;
	for(size_t i = 0; i < found->count; i++)
		types |= types_of(&found->each[i].location);
	if(!types)
		return EM_HELD_LOCATION_UNKNOWN;
	if(request->exact && request->types & ~types)
		return EM_HELD_CANNOT_PROVIDE_TYPE;
	return EM_HELD_OK;
}

static void keep_only(unsigned types, found_t *found)
{
	for(size_t i = 0; i < found->count; i++) {
		em_location_t *location = &found->each[i].location;

		if(!(types & EM_HELD_GEODETIC))
			location->shape.kind = EM_SHAPE_NONE;
		if(!(types & EM_HELD_CIVIC))
			location->civic.used = 0;
	}
}

static em_shape_t first_shape(const found_t *found)
{
	for(size_t i = 0; i < found->count; i++)
		if(found->each[i].location.shape.kind != EM_SHAPE_NONE)
			return found->each[i].location.shape;
	return (em_shape_t){.kind = EM_SHAPE_NONE};
}

/* Those that have one of the wanted types, and none of the unwanted ones. */
static void add_tuples(em_buf_t *out, const found_t *found, unsigned wanted,
		unsigned unwanted, em_span_t callback)
{
	for(size_t i = 0; i < found->count; i++) {
		unsigned types = types_of(&found->each[i].location);

		if(!(types & wanted) || types & unwanted)
			continue;
		em_buf_printf(out, "<tuple id=\"location%zu\">", i + 1);
		em_copy_geopriv(out, &found->each[i], callback);
		em_buf_add_z(out, "</tuple>");
	}
}

/* The entity names nobody (RFC 5985 6.6), and the type that was asked for first
 * comes first (6.2). */
static void add_presence(
		em_buf_t *out, const found_t *found, unsigned first, em_span_t callback)
{
	em_buf_add_z(out, "<presence" EM_TUPLE_NAMESPACES
					  " entity=\"pres:anonymous@anonymous.invalid\">");
	add_tuples(out, found, first, 0, callback);
	add_tuples(out, found, EM_HELD_BY_VALUE, first, callback);
	if(!found->count) {
		em_buf_add_z(out, "<tuple id=\"caller\"><status><basic>open</basic>"
						  "</status>");
		em_write_contact(out, callback);
		em_buf_add_z(out, "</tuple>");
	}
	em_buf_add_z(out, "</presence>");
}

static void begin_held(em_buf_t *out, em_held_code_t code)
{
	if(code == EM_HELD_OK)
		em_buf_add_z(out, "<locationResponse" HELD_NAMESPACE ">");
	else
		em_buf_printf(out,
				"<error" HELD_NAMESPACE " code=\"%s\">"
				"<message xml:lang=\"en\">%s</message>",
				codes[code].name, codes[code].message);
}

static bool is_about_location(em_held_code_t code)
{
	return code == EM_HELD_LOCATION_UNKNOWN
		   || code == EM_HELD_CANNOT_PROVIDE_TYPE;
}

/* A HELD error travels in a 200 (RFC 5985 6.3). A client that takes no HELD
 * learns of it by the status, unless there is a callback URI to tell. */
static void choose_form(
		const em_held_request_t *request, em_held_answer_t *answer)
{
	bool is_bare = answer->code == EM_HELD_OK
						   ? request->prefers_pidf
						   : !request->takes_held && answer->has_callback;

	answer->status = 200;
	if(is_bare)
		answer->type = EM_PIDF_TYPE;
	else if(request->takes_held)
		answer->type = EM_HELD_TYPE;
	else
		answer->status = is_about_location(answer->code) ? 404 : 400;
}

static void add_body(em_buf_t *out, const em_held_answer_t *answer,
		const found_t *found, unsigned first, em_span_t callback)
{
	bool is_held = strcmp(answer->type, EM_HELD_TYPE) == 0;

	em_buf_add_z(out, DECLARATION);
	if(is_held)
		begin_held(out, answer->code);
	if(found->count || answer->has_callback)
		add_presence(out, found, first, callback);
	if(is_held)
		em_buf_add_z(out, answer->code ? "</error>" : "</locationResponse>");
	em_buf_add_z(out, "\r\n");
}

static em_span_t callback_of(const em_disclosure_t *caller)
{
	em_span_t text = em_span_trim(caller->callback);
	em_uri_t uri;

	return !caller->anonymous && em_uri_parse(text, &uri) ? text : EM_NO_SPAN;
}

static em_held_answer_t answer_from(const em_held_request_t *request,
		found_t *found, em_span_t callback, em_buf_t *body)
{
	em_held_answer_t answer = {.code = judge(request, found)};

	if(answer.code != EM_HELD_OK)
		found->count = 0;
	else if(request->exact)
		keep_only(request->types, found);
	answer.shape = first_shape(found);
	answer.has_callback = callback.len && request->code == EM_HELD_OK;
	choose_form(request, &answer);
	if(answer.type)
		add_body(body, &answer, found, request->first, callback);
	return answer;
}

em_held_answer_t em_held_answer(const em_held_request_t *request,
		const em_disclosure_t *caller, em_buf_t *body)
{
	em_xml_t xml = {NULL, NULL};
	em_held_answer_t answer;
	em_error_t error;
	found_t found;

	found.count = 0;
	if(request->code == EM_HELD_OK && caller->document.len
			&& em_xml_open(&xml, caller->document, &error) == 0)
		found.count = em_find_geoprivs(
				xml.root, caller->anonymous, found.each, MAX_TUPLES);
	answer = answer_from(request, &found, callback_of(caller), body);
	em_xml_close(&xml);
	return answer;
}
