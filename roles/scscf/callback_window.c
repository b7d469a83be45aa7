/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The script functions that open callback windows. Any node that sees the
 * emergency request may call them. */
#include "../../glue/call.h"
#include "../../glue/detect.h"
#include "../../glue/settings.h"
#include "../../glue/tracking.h"
#include "../../glue/window.h"
#include "../../sip/registration.h"
#include "scscf.h"

static bool is_emergency_request(sip_msg_t *msg)
{
	em_dialled_t dialled;

	return em_is_initial(msg) && em_is_emergency_uri(em_ruri(msg), &dialled);
}

int em_emergency_open_callback_window_for(sip_msg_t *msg, str *identities)
{
	if(!em_settings.callback_window)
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
	if(!em_settings.callback_window)
		return EM_OFF;
	if(!em_is_initial(msg))
		return em_tracking_follow(msg);
	if(em_is_emergency_register(msg) > 0)
		return em_window_open(em_to_uri(msg)) ? EM_YES : EM_MISSING;
	return is_emergency_request(msg) ? open_for_asserted(msg) : EM_NO;
}
