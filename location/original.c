/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "original.h"

#include "../sip/multipart.h"
#include "pidf.h"

static bool says(em_span_t document, const em_location_t *location)
{
	const em_shape_t *shape = &location->shape;
	em_location_t read;
	em_error_t error;

	return em_pidf_parse(document, &read, &error) == 0
		   && read.shape.kind == shape->kind
		   && read.shape.centroid.lat == shape->centroid.lat
		   && read.shape.centroid.lon == shape->centroid.lon
		   && em_span_equal(em_span(read.civic.text, read.civic.used),
				   em_span(location->civic.text, location->civic.used));
}

em_span_t em_original_document(
		const em_message_t *request, const em_location_t *location)
{
	em_message_t entity = *request;
	em_multipart_t readers[EM_MAX_MULTIPART_DEPTH + 1];
	size_t depth = 0;
	em_part_t part;

	for(size_t seen = 0; seen < EM_MAX_BODY_PARTS; seen++) {
		em_span_t type = em_header_value(entity.headers, "Content-Type");

		if(em_multipart_open(&readers[depth], type, entity.body))
			depth += depth < EM_MAX_MULTIPART_DEPTH;
		else if(em_body_is_pidf(type, entity.body)
				&& says(entity.body, location))
			return entity.body;
		while(depth && !em_multipart_next(&readers[depth - 1], &part))
			depth--;
		if(!depth)
			break;
		entity = (em_message_t){part.headers, part.body};
	}
	return EM_NO_SPAN;
}
