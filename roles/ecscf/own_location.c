/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "own_location.h"

#include "../../base/digest.h"
#include "../../location/writer.h"
#include "../../sip/body_part.h"
#include "settings.h"

#include <inttypes.h>

static bool has_geolocation(const em_edit_t *edit, const em_target_t *target)
{
	return em_header_value(edit->received.headers, "Geolocation").len
		   || em_header_value(em_buf_span(&edit->added), "Geolocation").len
		   || target->content.body.len;
}

/* RFC 6442 4.1 and 4.2, RFC 8787 */
static void add_headers(em_edit_t *edit, const char *id)
{
	em_buf_printf(&edit->added, "Geolocation: <cid:%s>%s%s\r\n", id,
			*em_ecscf_settings.loc_src ? ";loc-src=" : "",
			em_ecscf_settings.loc_src);
	if(!em_header_value(edit->received.headers, "Geolocation-Routing").len)
		em_edit_add(edit, "Geolocation-Routing", EM_SPAN("yes"));
}

/* Optional, so that a PSAP that cannot read it takes the call all the same. */
static bool add_part(em_edit_t *edit, const char *id, em_span_t document)
{
	char storage[192];
	em_buf_t headers = em_buf_fixed(storage, sizeof(storage));
	em_body_t edited = em_body_new(&em_pkg_alloc);
	em_body_t whole = em_body_new(&em_pkg_alloc);
	em_message_t content = em_edit_content(edit, &edited);
	bool is_whole;

	em_buf_printf(&headers,
			"Content-Type: " EM_PIDF_TYPE "\r\nContent-ID: <%s>\r\n"
			"Content-Disposition: render;handling=optional\r\n",
			id);
	em_body_add_part(
			&content, &(em_message_t){em_buf_span(&headers), document}, &whole);
	is_whole = !whole.headers.failed && !whole.body.failed;
	if(is_whole)
		em_edit_set_edited_body(edit, &whole, EM_REWRITE_NONE);
	em_body_free(&whole);
	em_body_free(&edited);
	return is_whole;
}

bool em_ecscf_edit_own_location(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target)
{
	const em_pidf_origin_t origin = {"Manual", time(NULL)};
	em_buf_t document = em_buf_growing(&em_pkg_alloc);
	char id[sizeof("0123456789abcdef@location.invalid")];
	em_location_t location;
	bool added;

	if(!em_ecscf_settings.add_location || !call->own_location
			|| has_geolocation(edit, target))
		return false;
	(void)snprintf(id, sizeof(id), "%016" PRIx64 "@location.invalid",
			em_digest(0, call->call_id));
	location = *call->own_location;
	if(call->session.hide_identity)
		location.civic.len[EM_CIVIC_NAM] = 0;
	em_write_pidf(&document, &location, &origin);
	added = !document.failed && add_part(edit, id, em_buf_span(&document));
	if(added)
		add_headers(edit, id);
	em_buf_free(&document);
	return added;
}
