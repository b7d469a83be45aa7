/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracking.h"

#include "call.h"
#include "settings.h"
#include "window.h"

/* Until the ACK, so that calls that fail leave nothing for long. */
#define EARLY_LIFETIME_S (15 * 60)

static bool name_session(
		em_tracked_t *session, em_span_t call_id, em_span_t tag)
{
	em_buf_t key = em_buf_fixed(session->key, sizeof(session->key));

	em_buf_printf(&key, "session:%.*s;%.*s", EM_FMT(call_id), EM_FMT(tag));
	return !key.failed;
}

static int save(const em_tracked_t *session)
{
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);
	bool saved;

	em_buf_printf(&fields, "State: %s,%s,%s\r\n",
			session->is_callback ? "callback" : "call",
			session->confirmed ? "confirmed" : "early",
			session->held_by_psap ? "held" : "active");
	em_buf_add_header(&fields, "Identities", session->identities);
	saved = !fields.failed
			&& em_store_put(em_span_z(session->key), em_buf_span(&fields),
					session->confirmed ? (unsigned)em_settings.dialog_lifetime
									   : EARLY_LIFETIME_S);
	em_buf_free(&fields);
	return saved ? EM_YES : EM_NO_MEMORY;
}

/* The record is under the caller's tag. */
bool em_tracking_find(const em_dialog_id_t *dialog, em_tracked_t *session)
{
	for(size_t i = 0; i < EM_COUNT(dialog->tags); i++) {
		em_span_t state;

		if(!name_session(session, dialog->call_id, dialog->tags[i])
				|| !em_store_get(em_span_z(session->key), &session->record))
			continue;
		state = em_header_value(session->record.fields, "State");
		session->identities =
				em_header_value(session->record.fields, "Identities");
		session->is_callback = em_list_has(state, EM_SPAN("callback"));
		session->confirmed = em_list_has(state, EM_SPAN("confirmed"));
		session->held_by_psap = em_list_has(state, EM_SPAN("held"));
		session->found_by_first_tag = i == 0;
		return true;
	}
	return false;
}

bool em_tracking_find_own(sip_msg_t *msg, em_tracked_t *session)
{
	em_dialog_id_t own = {em_call_id(msg), {em_from_tag(msg), em_to_tag(msg)}};

	return em_is_request(msg) && em_tracking_find(&own, session);
}

bool em_tracked_is_from_psap(const em_tracked_t *session)
{
	return session->found_by_first_tag == session->is_callback;
}

int em_tracking_start(sip_msg_t *invite, em_span_t identities)
{
	em_dialled_t dialled;
	em_tracked_t session = {.identities = identities,
			.is_callback = !em_is_emergency_uri(em_ruri(invite), &dialled)};

	if(!name_session(&session, em_call_id(invite), em_from_tag(invite)))
		return EM_MALFORMED;
	return save(&session);
}

void em_tracking_start_at_ack(sip_msg_t *request)
{
	em_tracked_t session = {.identities = EM_NO_SPAN, .confirmed = true};

	if(em_has_method(request, METHOD_ACK)
			&& name_session(
					&session, em_call_id(request), em_from_tag(request)))
		save(&session);
}

em_offer_t em_offer_in(sip_msg_t *msg)
{
	em_message_t request = em_message_of(msg);

	return em_has_method(msg, METHOD_INVITE)
						   || em_has_method(msg, METHOD_UPDATE)
				   ? em_offer_of(&request)
				   : EM_OFFER_NONE;
}

static int follow(sip_msg_t *msg, em_tracked_t *session)
{
	em_offer_t offer =
			em_tracked_is_from_psap(session) ? em_offer_in(msg) : EM_OFFER_NONE;

	if(em_has_method(msg, METHOD_BYE)) {
		em_window_open(session->identities);
		em_store_remove(em_span_z(session->key));
		return EM_YES;
	}
	if(em_has_method(msg, METHOD_ACK))
		session->confirmed = true;
	else if(offer != EM_OFFER_NONE)
		session->held_by_psap = offer == EM_OFFER_HOLDS;
	else
		return EM_YES;
	return save(session);
}

int em_tracking_follow(sip_msg_t *msg)
{
	em_tracked_t session;
	int result;

	if(!em_store_is_ready())
		return EM_OFF;
	if(!em_tracking_find_own(msg, &session))
		return em_has_method(msg, METHOD_INVITE) && em_is_initial(msg)
					   ? em_tracking_start(msg, EM_NO_SPAN)
					   : EM_NO;
	result = em_is_initial(msg) ? EM_YES : follow(msg, &session);
	em_record_free(&session.record);
	return result;
}
