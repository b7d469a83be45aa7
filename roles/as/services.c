/* SPDX-License-Identifier: GPL-2.0-or-later */
/* No HOLD, conference or transfer in an emergency call or a callback (23.167
 * 6.1). */
#include "../../glue/tracking.h"
#include "as.h"

#define MAX_REPLACES 512

int em_as_emerg_track_session(sip_msg_t *msg)
{
	return em_tracking_follow(msg);
}

/* An early offer, or one that repeats the PSAP's own hold, is not the user's
 * wish. */
static int service_within(sip_msg_t *msg, const em_tracked_t *session)
{
	if(em_tracked_is_from_psap(session))
		return EM_NO;
	if(em_has_method(msg, METHOD_REFER))
		return em_refers_to_conference(em_message_of(msg).headers)
					   ? EM_SERVICE_CONFERENCE
					   : EM_SERVICE_TRANSFER;
	if(session->confirmed && !session->held_by_psap
			&& em_offer_in(msg) == EM_OFFER_HOLDS)
		return EM_SERVICE_HOLD;
	return EM_NO;
}

static bool is_users_side(const em_dialog_id_t *dialog)
{
	em_tracked_t session;

	if(!em_tracking_find(dialog, &session))
		return false;
	em_record_free(&session.record);
	return !em_tracked_is_from_psap(&session);
}

static bool names_users_side(em_span_t headers, const char *name)
{
	em_dialog_id_t dialog;

	return em_dialog_id_parse(em_header_value(headers, name), &dialog)
		   && is_users_side(&dialog);
}

/* A request of another dialog that names the session. */
static int service_from_outside(sip_msg_t *msg)
{
	em_span_t headers = em_message_of(msg).headers;
	char storage[MAX_REPLACES];
	em_buf_t replaces = em_buf_fixed(storage, sizeof(storage));
	em_dialog_id_t dialog;

	if(em_has_method(msg, METHOD_INVITE)) {
		if(names_users_side(headers, "Join"))
			return EM_SERVICE_CONFERENCE;
		return names_users_side(headers, "Replaces") ? EM_SERVICE_TRANSFER
													 : EM_NO;
	}
	if(!em_has_method(msg, METHOD_REFER)
			|| !(names_users_side(headers, "Target-Dialog")
					|| (em_dialog_id_referred(headers, &replaces, &dialog)
							&& is_users_side(&dialog))))
		return EM_NO;
	return em_refers_to_conference(headers) ? EM_SERVICE_CONFERENCE
											: EM_SERVICE_TRANSFER;
}

int em_as_emerg_is_precluded(sip_msg_t *msg)
{
	em_tracked_t session;
	int result;

	if(!em_store_is_ready())
		return EM_OFF;
	if(em_is_initial(msg) || !em_tracking_find_own(msg, &session))
		return service_from_outside(msg);
	result = service_within(msg, &session);
	em_record_free(&session.record);
	return result;
}
