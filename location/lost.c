/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lost.h"

#include "../sip/uri.h"
#include "writer.h"

#define DEFAULT_MAPPING "defaultMappingReturned"

void em_lost_write_query(
		const em_lost_query_t *query, bool want_boundary, em_buf_t *out)
{
	em_buf_printf(out,
			"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
			"<findService xmlns=\"urn:ietf:params:xml:ns:lost1\" "
			"recursive=\"true\" serviceBoundary=\"%s\">"
			"<location id=\"caller\" profile=\"%s\">",
			want_boundary ? "value" : "reference",
			query->civic.used ? "civic" : "geodetic-2d");
	if(query->civic.used)
		em_write_address(out, &query->civic);
	else
		em_write_point(out, query->point);
	em_buf_add_z(out, "</location>");
	em_write_element(out, "service", em_span_z(query->service.urn));
	em_buf_add_z(out, "</findService>\n");
}

/* 5.6: one URI for each scheme, in no order. Every proxy can send to sip. */
static bool choose_uri(const em_xml_node_t *element, em_mapping_t *mapping)
{
	static const char *const schemes[] = {"sip:", "sips:", "tel:"};

	for(size_t i = 0; i < EM_COUNT(schemes); i++) {
		const em_xml_node_t *uri = em_xml_child(element, "uri");

		for(; uri; uri = em_xml_sibling(uri)) {
			em_span_t rest = uri->text;

			if(em_span_take(&rest, schemes[i]) && em_uri_is_routable(uri->text)
					&& em_span_copy(
							uri->text, mapping->uri, sizeof(mapping->uri)))
				return true;
		}
	}
	return false;
}

static void copy_line(em_span_t text, char *out, size_t size)
{
	em_buf_t line = em_buf_fixed(out, size);

	em_buf_add_one_line(&line, text);
	if(line.failed)
		out[0] = '\0';
}

/* Each server on the path may add a warnings element of its own. */
static em_span_t gravest_warning(const em_xml_node_t *root)
{
	const em_xml_node_t *list = em_xml_child(root, "warnings");
	em_span_t name = EM_NO_SPAN;

	for(; list; list = em_xml_sibling(list)) {
		if(em_xml_child(list, DEFAULT_MAPPING))
			return EM_SPAN(DEFAULT_MAPPING);
		if(list->child)
			name = list->child->name;
	}
	return name;
}

static int read_mapping(
		const em_xml_node_t *root, em_lost_answer_t *answer, em_error_t *error)
{
	const em_xml_node_t *element = em_xml_child(root, "mapping");
	em_mapping_t *mapping = &answer->mapping;

	while(element && !choose_uri(element, mapping))
		element = em_xml_sibling(element);
	if(!element)
		return em_fail(error, "no mapping has a usable sip, sips or tel URI");
	answer->element = element;
	copy_line(em_xml_text(em_xml_child(element, "displayName")), mapping->name,
			sizeof(mapping->name));
	copy_line(
			gravest_warning(root), mapping->warning, sizeof(mapping->warning));
	if(!em_service_parse(em_xml_text(em_xml_child(element, "service")),
			   &mapping->service))
		mapping->service.urn[0] = '\0';
	return 0;
}

/* An error's message is not passed on: it may quote the caller's address. */
int em_lost_read_answer(
		const em_xml_node_t *root, em_lost_answer_t *answer, em_error_t *error)
{
	*answer = (em_lost_answer_t){.redirect = EM_NO_SPAN};
	if(!root->complete)
		return em_fail(error, "the answer is cut short or damaged");
	if(em_xml_is(root, "findServiceResponse"))
		return read_mapping(root, answer, error);
	if(em_xml_is(root, "errors") && root->child)
		return em_fail(
				error, "the server answers %.*s", EM_FMT(root->child->name));
	if(em_xml_is(root, "redirect"))
		answer->redirect = em_xml_attribute(root, "target");
	return answer->redirect.len ? 0 : em_fail(error, "the answer is not LoST");
}

bool em_mapping_is_default(const em_mapping_t *mapping)
{
	return strcmp(mapping->warning, DEFAULT_MAPPING) == 0;
}
