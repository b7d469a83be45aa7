/* SPDX-License-Identifier: GPL-2.0-or-later */
/* PIDF-LO, through the XML, shape and address readers. */
#include "../../location/gml.h"
#include "../../location/pidf.h"
#include "invariants.h"

static void read_checked(em_span_t document, em_location_t *location)
{
	em_error_t error;
	int result = em_pidf_parse(document, location, &error);

	assert(result == (em_location_is_known(location) ? 0 : -1));
	assert(result == 0 || error.text[0]);
	assert(em_fuzz_is_one_line(em_span_z(error.text)));
	em_fuzz_check_location(location);
}

static bool has_shape(const em_xml_node_t *node, const em_shape_t *wanted)
{
	em_error_t error;
	em_shape_t shape;

	for(; node; node = node->next)
		if((em_gml_read_shape(node, &shape, &error) == 0
				   && em_fuzz_same_shape(&shape, wanted))
				|| has_shape(node->child, wanted))
			return true;
	return false;
}

static bool is_ascii(em_span_t text)
{
	while(text.len && (unsigned char)text.s[0] < 0x80)
		text = em_span_skip(text, 1);
	return !text.len;
}

/* The start of a document gives no shape that the whole does not hold. */
static void check_cut(em_span_t document, size_t len)
{
	em_location_t location;
	em_error_t error;
	em_xml_t xml;

	read_checked(em_span(document.s, len), &location);
	if(!location.shape.kind || em_xml_open(&xml, document, &error) < 0)
		return;
	/* A later byte that is not UTF-8 changes how all beyond ASCII is read. */
	assert(has_shape(xml.root, &location.shape)
			|| !is_ascii(em_span(document.s, len)));
	em_xml_close(&xml);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t document = em_span((const char *)data, size);
	em_location_t location;

	read_checked(document, &location);
	if(size)
		check_cut(document, size - 1 - data[size / 2] % size);
	return 0;
}
