/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "held.h"

#include "pidf.h"

int em_held_parse(
		em_span_t document, em_location_t *location, em_error_t *error)
{
	em_xml_t xml;
	int result;

	memset(location, 0, sizeof(*location));
	if(em_xml_open(&xml, document, error) < 0)
		return -1;
	if(em_xml_is(xml.root, "error")) /* RFC 5985 6.3 */
		result = em_fail(error, "the server answers with the error \"%.*s\"",
				EM_FMT(em_xml_attribute(xml.root, "code")));
	else
		result = em_pidf_read(xml.root, location, error);
	em_xml_close(&xml);
	return result;
}
