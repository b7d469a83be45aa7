/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lrf_body.h"

#include "../../sip/body_part.h"
#include "../../sip/parts.h"

static void add_part(em_body_t *body, const em_message_t *part)
{
	em_body_t longer = em_body_new(body->body.alloc);
	em_message_t before = em_body_view(body);

	em_body_add_part(&before, part, &longer);
	longer.body.failed |= em_body_has_failed(body);
	em_body_free(body);
	*body = longer;
}

static void add_content_id(em_buf_t *headers, em_span_t geolocation)
{
	char storage[256];
	em_buf_t id = em_buf_fixed(storage, sizeof(storage));
	em_address_t location;
	em_span_t value;

	while(em_list_next(&geolocation, ',', &value)) {
		if(!em_address_parse(value, &location)
				|| !em_span_take(&location.uri, "cid:"))
			continue;
		em_buf_add_char(&id, '<');
		em_buf_add_unescaped(&id, location.uri);
		em_buf_add_char(&id, '>');
		if(!id.failed)
			em_buf_add_header(headers, "Content-ID", em_buf_span(&id));
		return;
	}
}

static void add_lone_part(
		em_body_t *body, const em_message_t *part, em_span_t geolocation)
{
	em_buf_t headers = em_buf_growing(body->body.alloc);

	em_buf_add(&headers, part->headers);
	add_content_id(&headers, geolocation);
	body->body.failed |= headers.failed;
	add_part(body, &(em_message_t){em_buf_span(&headers), part->body});
	em_buf_free(&headers);
}

em_span_t em_ecscf_take_lrf_parts(
		const em_message_t *sent, em_span_t geolocation, em_body_t *out)
{
	em_parts_t parts = em_parts(sent);
	em_span_t sdp = EM_NO_SPAN;

	for(em_message_t part; em_parts_next(&parts, &part);) {
		if(!part.body.len)
			continue;
		if(em_media_type_is(em_header_value(part.headers, "Content-Type"),
				   "application/sdp"))
			sdp = part.body;
		else if(part.body.s == sent->body.s)
			add_lone_part(out, &part, geolocation);
		else
			add_part(out, &part);
	}
	return sdp;
}

/* An LRF may send the caller's other parts back. */
static bool has_part(const em_message_t *whole, const em_message_t *wanted)
{
	em_parts_t parts = em_parts(whole);

	for(em_message_t part; em_parts_next(&parts, &part);)
		if(em_span_equal(part.body, wanted->body))
			return true;
	return false;
}

void em_ecscf_merge_lrf_parts(
		const em_message_t *callers, const em_message_t *parts, em_body_t *out)
{
	em_parts_t added = em_parts(parts);

	if(!em_body_drop_location(callers, out))
		em_body_copy(callers, out);
	for(em_message_t part; em_parts_next(&added, &part);) {
		em_message_t so_far = em_body_view(out);

		if(!has_part(&so_far, &part))
			add_part(out, &part);
	}
}
