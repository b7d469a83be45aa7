/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "parts.h"

em_parts_t em_parts(const em_message_t *message)
{
	return (em_parts_t){.message = *message};
}

static bool step(em_parts_t *parts, em_message_t *entity)
{
	em_part_t part;

	if(parts->seen++ == 0) {
		*entity = parts->message;
		return true;
	}
	for(; parts->depth && parts->seen <= EM_MAX_BODY_PARTS; parts->depth--) {
		if(em_multipart_next(&parts->readers[parts->depth - 1], &part)) {
			*entity = (em_message_t){part.headers, part.body};
			return true;
		}
	}
	return false;
}

bool em_parts_next(em_parts_t *parts, em_message_t *part)
{
	while(step(parts, part)) {
		if(parts->depth == EM_COUNT(parts->readers)
				|| !em_multipart_open(&parts->readers[parts->depth],
						em_header_value(part->headers, "Content-Type"),
						part->body))
			return true;
		parts->depth++;
	}
	return false;
}

bool em_parts_find(em_parts_t *parts, const char *type, em_message_t *part)
{
	while(em_parts_next(parts, part))
		if(em_media_type_is(
				   em_header_value(part->headers, "Content-Type"), type))
			return true;
	return false;
}
