/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "contacts.h"

#include "../../base/digest.h"
#include "../../location/writer.h"
#include "../../sip/body_part.h"
#include "../../sip/redirect.h"
#include "records.h"
#include "settings.h"

#include <inttypes.h>

#define LINE_OVERHEAD (sizeof("Contact: <?>;q=0.00\r\n") - 1)

static bool append(em_call_t *call, em_target_t *target, em_span_t fields)
{
	em_buf_t text = em_buf_growing(&em_pkg_alloc);
	em_span_t whole;
	bool kept;

	em_buf_printf(&text, "%.*s%s%.*s", EM_FMT(target->embedded),
			target->embedded.len ? "&" : "", EM_FMT(fields));
	whole = em_buf_span(&text);
	kept = !text.failed && em_call_keep(call, &whole);
	if(kept)
		target->embedded = whole;
	em_buf_free(&text);
	return kept;
}

bool em_lrf_embed_key(em_call_t *call, em_target_t *target, uint64_t key)
{
	char identity[32];
	char storage[64];
	em_buf_t field = em_buf_fixed(storage, sizeof(storage));

	(void)snprintf(identity, sizeof(identity), "<tel:+%" PRIu64 ">", key);
	em_embed(&field, "P-Asserted-Identity", em_span_z(identity));
	return em_span_find(target->embedded, em_buf_span(&field))
		   || append(call, target, em_buf_span(&field));
}

static size_t size_of_contacts(const em_call_t *call)
{
	size_t size = 0;

	for(size_t i = 0; i < call->target_count; i++)
		size += LINE_OVERHEAD + call->targets[i].uri.len
				+ call->targets[i].embedded.len;
	return size;
}

/* Frees the fields. A PSAP that takes only SDP has no use for a body. */
static bool embed_in_each(em_call_t *call, em_buf_t *fields, bool has_body)
{
	size_t limit = (size_t)em_lrf_settings.lrf_max_contacts_size;
	size_t left_out = 0;
	bool ok = !fields->failed;

	for(size_t i = 0; ok && i < call->target_count; i++) {
		em_target_t *target = &call->targets[i];

		if((has_body && target->delivery == EM_DELIVERY_PLAIN)
				|| em_span_find(target->embedded, EM_SPAN("Geolocation=")))
			continue;
		if(size_of_contacts(call) + fields->len < limit)
			ok = append(call, target, em_buf_span(fields));
		else
			left_out++;
	}
	if(left_out)
		em_call_warn(call,
				"%zu of %zu Contacts get no location: lrf_max_contacts_size",
				left_out, call->target_count);
	em_buf_free(fields);
	return ok;
}

static em_buf_t location_fields(const char *value)
{
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);

	em_embed(&fields, "Geolocation", em_span_z(value));
	em_embed(&fields, "Geolocation-Routing", EM_SPAN("yes"));
	return fields;
}

bool em_lrf_embed_reference(em_call_t *call, const char *token)
{
	em_span_t base = em_span_z(em_lrf_settings.location_url);
	em_buf_t fields;
	char value[320];

	base.len -= base.len && base.s[base.len - 1] == '/';
	(void)snprintf(value, sizeof(value), "<%.*s" EM_LRF_REFERENCE_PATH "%s>",
			EM_FMT(base), token);
	fields = location_fields(value);
	return embed_in_each(call, &fields, false);
}

/* Optional, so that a PSAP that cannot read it takes the call all the same. */
bool em_lrf_embed_value(sip_msg_t *request, em_call_t *call, em_span_t document)
{
	const em_message_t received = em_message_of(request);
	uint64_t id = em_digest(0, call->call_id);
	em_body_t whole = em_body_new(&em_pkg_alloc);
	em_buf_t fields;
	char text[192];

	(void)snprintf(text, sizeof(text), "<cid:%016" PRIx64 "@lrf.invalid>", id);
	fields = location_fields(text);
	(void)snprintf(text, sizeof(text),
			"Content-Type: " EM_PIDF_TYPE "\r\n"
			"Content-ID: <%016" PRIx64 "@lrf.invalid>\r\n"
			"Content-Disposition: render;handling=optional\r\n",
			id);
	em_body_add_part(
			&received, &(em_message_t){em_span_z(text), document}, &whole);
	em_embed(&fields, "Content-Type",
			em_header_value(em_buf_span(&whole.headers), "Content-Type"));
	em_embed(&fields, "body", em_buf_span(&whole.body));
	fields.failed |= whole.headers.failed || whole.body.failed;
	em_body_free(&whole);
	return embed_in_each(call, &fields, true);
}

void em_lrf_write_contacts(const em_call_t *call, em_buf_t *out)
{
	for(size_t i = 0; i < call->target_count; i++)
		em_contact_write(
				call->targets[i].uri, call->targets[i].embedded, i, out);
}
