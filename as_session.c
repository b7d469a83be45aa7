/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows emergency calls and callbacks to their end, for the services that
 * 23.167 6.1 precludes and for the callback window. A record in the store does
 * what the dialog module would, which an IMS script cannot load. */
#include "scscf.h"

#include "glue/call.h"
#include "glue/settings.h"
#include "glue/store.h"
#include "sip/supplementary.h"

/* Until the ACK, so that calls that fail leave nothing for long. */
#define EARLY_LIFETIME_S (15 * 60)
#define MAX_KEY 512

typedef struct
{
	char key[MAX_KEY];
	em_record_t record;
	em_span_t identities;
	bool is_callback; /* the PSAP is the caller */
	bool confirmed;
	bool held_by_psap;
	bool found_by_first_tag;
} session_t;

static bool name_session(session_t *session, em_span_t call_id, em_span_t tag)
{
	em_buf_t key = em_buf_fixed(session->key, sizeof(session->key));

	em_buf_printf(&key, "session:%.*s;%.*s", EM_FMT(call_id), EM_FMT(tag));
	return !key.failed;
}

static int save(const session_t *session)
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

/* The record is under the caller's tag. After true, the caller frees it. */
static bool load(const em_dialog_id_t *dialog, session_t *session)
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

static bool load_own(sip_msg_t *msg, session_t *session)
{
	em_dialog_id_t own = {em_call_id(msg), {em_from_tag(msg), em_to_tag(msg)}};

	return em_is_request(msg) && load(&own, session);
}

static bool is_from_psap(const session_t *session)
{
	return session->found_by_first_tag == session->is_callback;
}

int em_tracking_start(sip_msg_t *invite, em_span_t identities)
{
	em_dialled_t dialled;
	session_t session = {.identities = identities,
			.is_callback = !em_is_emergency_uri(em_ruri(invite), &dialled)};

	if(!name_session(&session, em_call_id(invite), em_from_tag(invite)))
		return EM_MALFORMED;
	return save(&session);
}

static em_offer_t offer_of(sip_msg_t *msg)
{
	em_message_t request = em_message_of(msg);

	return em_has_method(msg, METHOD_INVITE)
						   || em_has_method(msg, METHOD_UPDATE)
				   ? em_offer_of(&request)
				   : EM_OFFER_NONE;
}

static int follow(sip_msg_t *msg, session_t *session)
{
	em_offer_t offer = is_from_psap(session) ? offer_of(msg) : EM_OFFER_NONE;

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

int em_as_emerg_track_session(sip_msg_t *msg)
{
	session_t session;
	int result;

	if(!em_store_is_ready())
		return EM_OFF;
	if(!load_own(msg, &session))
		return em_has_method(msg, METHOD_INVITE) && em_is_initial(msg)
					   ? em_tracking_start(msg, EM_NO_SPAN)
					   : EM_NO;
	result = em_is_initial(msg) ? EM_YES : follow(msg, &session);
	em_record_free(&session.record);
	return result;
}

/* An early offer, or one that repeats the PSAP's own hold, is not the user's
 * wish. */
static int service_within(sip_msg_t *msg, const session_t *session)
{
	if(is_from_psap(session))
		return EM_NO;
	if(em_has_method(msg, METHOD_REFER))
		return em_refers_to_conference(em_message_of(msg).headers)
					   ? EM_SERVICE_CONFERENCE
					   : EM_SERVICE_TRANSFER;
	if(session->confirmed && !session->held_by_psap
			&& offer_of(msg) == EM_OFFER_HOLDS)
		return EM_SERVICE_HOLD;
	return EM_NO;
}

static bool is_users_side(const em_dialog_id_t *dialog)
{
	session_t session;

	if(!load(dialog, &session))
		return false;
	em_record_free(&session.record);
	return !is_from_psap(&session);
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
	char storage[MAX_KEY];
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
	session_t session;
	int result;

	if(!em_store_is_ready())
		return EM_OFF;
	if(em_is_initial(msg) || !load_own(msg, &session))
		return service_from_outside(msg);
	result = service_within(msg, &session);
	em_record_free(&session.record);
	return result;
}
