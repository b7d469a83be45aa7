/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The time after an emergency call in which a PSAP may call back (RFC 7090
 * 5.3). A window is a record in the store, one for each identity. */
#include "scscf.h"

#include "glue/call.h"
#include "glue/store.h"
#include "sip/registration.h"

#define KEY_PREFIX "callback:"
#define MAX_IDENTITIES 16

typedef struct
{
	char text[sizeof(KEY_PREFIX) + sizeof(em_identity_t)];
} window_key_t;

static bool name_window(em_span_t address, window_key_t *key)
{
	em_identity_t identity;

	return em_identity_parse(address, &identity)
		   && snprintf(key->text, sizeof(key->text), KEY_PREFIX "%s",
					  identity.uri)
					  > 0;
}

bool em_window_open(em_span_t identities)
{
	unsigned length_s = (unsigned)em_scscf_settings.callback_window;
	size_t opened = 0;
	window_key_t key;
	em_span_t identity;

	while(length_s && opened < MAX_IDENTITIES
			&& em_list_next(&identities, ',', &identity))
		opened += name_window(identity, &key)
				  && em_store_put(em_span_z(key.text), EM_NO_SPAN, length_s);
	return opened > 0;
}

bool em_window_is_open(em_span_t identity)
{
	em_record_t record;
	window_key_t key;

	if(!name_window(identity, &key)
			|| !em_store_get(em_span_z(key.text), &record))
		return false;
	em_record_free(&record);
	return true;
}

static bool is_emergency_request(sip_msg_t *msg)
{
	em_dialled_t dialled;

	return em_is_initial(msg) && em_is_emergency_uri(em_ruri(msg), &dialled);
}

int em_emergency_open_callback_window_for(sip_msg_t *msg, str *identities)
{
	if(!em_scscf_settings.callback_window)
		return EM_OFF;
	if(!em_window_open(em_span_of(identities)))
		return EM_MISSING;
	if(em_has_method(msg, METHOD_INVITE) && is_emergency_request(msg))
		em_tracking_start(msg, em_span_of(identities));
	return EM_YES;
}

static int open_for_asserted(sip_msg_t *msg)
{
	em_values_t asserted =
			em_values(em_message_of(msg).headers, "P-Asserted-Identity");
	em_buf_t list = em_buf_growing(&em_pkg_alloc);
	em_identity_t identity;
	str identities;
	int result;

	for(em_span_t value; em_values_next(&asserted, &value);)
		if(em_identity_parse(value, &identity))
			em_buf_printf(&list, "%s,", identity.uri);
	identities = em_str(em_buf_span(&list));
	result = list.failed
					 ? EM_NO_MEMORY
					 : em_emergency_open_callback_window_for(msg, &identities);
	em_buf_free(&list);
	return result;
}

int em_emergency_open_callback_window(sip_msg_t *msg)
{
	if(!em_scscf_settings.callback_window)
		return EM_OFF;
	if(!em_is_initial(msg))
		return em_as_emerg_track_session(msg);
	if(em_is_emergency_register(msg) > 0)
		return em_window_open(em_to_uri(msg)) ? EM_YES : EM_MISSING;
	return is_emergency_request(msg) ? open_for_asserted(msg) : EM_NO;
}
