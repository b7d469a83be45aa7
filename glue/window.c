/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "window.h"

#include "../sip/registration.h"
#include "settings.h"
#include "store.h"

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
	unsigned length_s = (unsigned)em_settings.callback_window;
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
