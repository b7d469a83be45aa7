/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pidf.h"

#include "civic.h"
#include "gml.h"

/* In order of precedence (RFC 5491 3, rule 8). */
typedef enum
{
	OF_DEVICE,
	OF_TUPLE,
	OF_PERSON,
	OWNERS
} owner_t;

static bool holds_location(const em_xml_node_t *node)
{
	return em_xml_is(node, "geopriv") || em_xml_is(node, "location-info");
}

/* Places in these are someone else's, or offsets (RFC 7852, RFC 7035). */
static bool is_aside(const em_xml_node_t *node)
{
	return em_xml_is(node, "usage-rules") || em_xml_is(node, "provided-by")
		   || em_xml_is(node, "relative-location");
}

static owner_t owner_of(const em_xml_node_t *node)
{
	for(; node; node = node->parent) {
		if(em_xml_is(node, "device"))
			return OF_DEVICE;
		if(em_xml_is(node, "person"))
			return OF_PERSON;
	}
	return OF_TUPLE;
}

static bool has_fields(const em_xml_node_t *address)
{
	const em_xml_node_t *field = address->child;

	while(field && !field->text.len)
		field = field->next;
	return field != NULL;
}

/* An empty element loses nothing, and an incomplete one is already reported. */
static void read_address(
		const em_xml_node_t *node, em_civic_t *civic, em_error_t *error)
{
	em_civic_t read;

	if(node->complete && has_fields(node) && !em_civic_names_area(civic)
			&& em_civic_read(node, &read, error) == 0
			&& (!civic->used || em_civic_names_area(&read)))
		*civic = read;
}

/* The first usable shape and address, at any depth: wrappers are common. */
static void read_holder(
		const em_xml_node_t *holder, em_location_t *location, em_error_t *error)
{
	const em_xml_node_t *at = holder->child;

	while(at) {
		bool descend = false;

		if(em_gml_kind(at) != EM_SHAPE_NONE) {
			if(at->complete && location->shape.kind == EM_SHAPE_NONE)
				em_gml_read_shape(at, &location->shape, error);
		} else if(em_civic_is_element(at)) {
			read_address(at, &location->civic, error);
		} else {
			descend = at->child && !is_aside(at);
		}
		at = descend ? at->child : em_xml_after(at, holder);
	}
}

static void read_owned_by(owner_t owner, const em_xml_node_t *top,
		em_location_t *location, em_error_t *error)
{
	for(const em_xml_node_t *at = top; at;) {
		bool is_holder = holds_location(at);

		if(is_holder && owner_of(at) == owner) {
			em_location_t found = {0};

			read_holder(at, &found, error);
			em_location_supplement(location, &found);
		}
		at = at->child && !is_holder ? at->child : em_xml_after(at, top);
	}
}

int em_pidf_read(
		const em_xml_node_t *top, em_location_t *location, em_error_t *error)
{
	em_error_t remark;

	remark.text[0] = '\0';
	memset(location, 0, sizeof(*location));
	for(int owner = 0; owner < OWNERS; owner++)
		read_owned_by((owner_t)owner, top, location, &remark);
	if(remark.text[0])
		*error = remark;
	if(em_location_is_known(location))
		return 0;
	/* Of a damaged document, em_xml_open() has given the better cause. */
	if(!remark.text[0] && top->complete)
		em_fail(error, "no shape or address");
	return -1;
}

int em_pidf_parse(
		em_span_t document, em_location_t *location, em_error_t *error)
{
	em_xml_t xml;
	int result;

	error->text[0] = '\0';
	if(em_xml_open(&xml, document, error) < 0) {
		memset(location, 0, sizeof(*location));
		return -1;
	}
	result = em_pidf_read(xml.root, location, error);
	em_xml_close(&xml);
	return result;
}
