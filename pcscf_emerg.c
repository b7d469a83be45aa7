/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The P-CSCF's emergency procedures, in the order of 24.229 5.2.10. What they
 * are made of is in roles/pcscf/. */
#include "../../core/dset.h"

#include "glue/attempt.h"
#include "glue/counters.h"
#include "glue/detect.h"
#include "glue/refusal.h"
#include "roles/pcscf/country.h"
#include "roles/pcscf/dialog.h"
#include "roles/pcscf/handset.h"
#include "roles/pcscf/pcscf.h"
#include "roles/pcscf/registration.h"
#include "roles/pcscf/selection.h"
#include "roles/pcscf/settings.h"
#include "roles/pcscf/token.h"
#include "sip/registration.h"

static bool is_emergency_request(sip_msg_t *request)
{
	em_dialled_t dialled;

	return em_pcscf_detect(request, em_ruri(request), &dialled);
}

/* 5.2.10.1 General: the emergency registration, and priority (5.2.1) */

int em_pcscf_emerg_save_registration(sip_msg_t *msg)
{
	return em_pcscf_learn_registration(msg);
}

int em_pcscf_emerg_has_priority(sip_msg_t *msg)
{
	em_token_t token;

	if(msg->REQ_METHOD == METHOD_REGISTER)
		return em_is_emergency_register(msg);
	return em_answer(
			is_emergency_request(msg)
			|| (em_pcscf_is_own_dialog(msg, &token) && token.emergency));
}

int em_pcscf_emerg_add_priority(sip_msg_t *msg)
{
	em_edit_t edit;

	if(!*em_pcscf_settings.priority)
		return EM_OFF;
	if(em_pcscf_emerg_has_priority(msg) < 0)
		return EM_NO;
	edit = em_edit_begin(msg);
	em_edit_add(
			&edit, "Resource-Priority", em_span_z(em_pcscf_settings.priority));
	return em_edit_commit(&edit);
}

/* 5.2.10.2 to 5.2.10.4: a request with no registration, with an emergency one
 * and with a normal one. The three cases have the same steps. */

/* 5.2.10.3: such a registration is for nothing else. */
int em_pcscf_emerg_only(sip_msg_t *msg)
{
	em_ue_t ue = em_pcscf_sender(msg, false);

	em_pcscf_ue_free(&ue);
	return ue.standing == EM_EMERGENCY_REGISTERED ? EM_YES : EM_NO;
}

/* Step 1 */
int em_pcscf_emerg_set_urn(sip_msg_t *msg)
{
	em_dialled_t dialled;
	str urn;

	if(!em_pcscf_detect(msg, em_ruri(msg), &dialled))
		return EM_NO;
	em_pcscf_generalise(&dialled.service);
	urn = em_str(em_span_z(dialled.service.urn));
	/* Still true: an E-CSCF takes a number too. */
	if(!em_span_is(em_ruri(msg), urn.s) && rewrite_uri(msg, &urn) < 0)
		LM_ERR("out of private memory: a Request-URI stays as dialled\n");
	return EM_YES;
}

/* Step 1C, with 5.2.6.3.1 */
int em_pcscf_emerg_assert_identity(sip_msg_t *msg)
{
	em_ue_t ue = em_pcscf_sender(msg, is_emergency_request(msg));
	em_edit_t edit = em_edit_begin(msg);

	if(ue.standing != EM_UNREGISTERED) {
		em_edit_remove(&edit, "P-Preferred-Identity");
		em_binding_write_asserted(
				&ue.binding, edit.received.headers, &edit.added);
	}
	em_pcscf_ue_free(&ue);
	return ue.standing == EM_UNREGISTERED ? EM_NO : em_edit_commit(&edit);
}

/* Step 2: an E-CSCF in the top Route */
int em_pcscf_emerg_select_ecscf(sip_msg_t *msg)
{
	char storage[sizeof(EM_TEST_SOS) + sizeof(em_service_t)];
	em_buf_t urn = em_buf_fixed(storage, sizeof(storage));
	em_dialled_t dialled;

	/* So that the E-CSCF need not know the number of a test call. */
	if(em_is_test_uri(em_ruri(msg), &dialled)) {
		em_buf_printf(
				&urn, EM_TEST_SOS "%s", dialled.service.urn + strlen(EM_SOS));
		rewrite_uri(msg, &(str){urn.s, (int)urn.len});
	}
	return em_pcscf_try_first(msg);
}

/* Step 2: the dialog, and so a GRUU in its Contact, is tied to the flow. */
int em_pcscf_emerg_save_flow(sip_msg_t *msg)
{
	return em_is_initial(msg) ? em_pcscf_tie_dialog(msg)
							  : em_pcscf_follow_dialog(msg);
}

/* "If the P-CSCF does not receive any response" */
int em_pcscf_emerg_next_ecscf(sip_msg_t *msg)
{
	em_call_t *call = em_call_find();

	if(em_attempt_is_cancelled())
		return EM_CANCELLED;
	if(!call || !call->attempts || em_call_target(call)->hop != EM_HOP_ECSCF)
		return EM_NO;
	return em_pcscf_ecscf_failed(call) ? em_pcscf_try_next(msg, call)
									   : em_attempt_stop(call);
}

/* Later requests from the handset */
int em_pcscf_emerg_in_dialog(sip_msg_t *msg)
{
	em_token_t token;

	return em_answer(em_pcscf_is_own_dialog(msg, &token));
}

/* Requests for the handset */
int em_pcscf_emerg_route_to_ue(sip_msg_t *msg)
{
	return em_pcscf_aim_at_handset(msg);
}

/* 5.2.10.5 Abnormal cases */

/* RFC 7195 5.2.1 */
static bool offers_cs_media(em_span_t body)
{
	return em_span_find(body, EM_SPAN("\nc=PSTN ")) != NULL;
}

static bool is_unwelcome(sip_msg_t *request, em_standing_t standing)
{
	em_message_t received = em_message_of(request);

	if(offers_cs_media(received.body))
		return true;
	if(standing == EM_UNREGISTERED)
		return !em_pcscf_settings.unregistered;
	return standing == EM_NORMALLY_REGISTERED
		   && em_pcscf_is_roaming(received.headers);
}

int em_pcscf_emerg_needs_380(sip_msg_t *msg)
{
	em_span_t as_dialled = em_span_of(&msg->first_line.u.request.uri);
	em_ue_t ue = em_pcscf_sender(msg, true);
	em_call_t *call = em_call_find();
	em_dialled_t dialled;
	bool is_number = em_pcscf_detect(msg, as_dialled, &dialled)
					 && dialled.number.digits[0];
	bool needed;

	em_pcscf_ue_free(&ue);
	if(em_attempt_is_cancelled())
		return EM_CANCELLED;
	if(call && em_attempt_is_waiting(call))
		return EM_WAITING;
	/* 5.2.10.4: a handset that dialled a number does not know that this is an
	 * emergency, and would not try again by itself. */
	if(call && call->attempts)
		needed = em_pcscf_ecscf_failed(call)
				 || (is_number && ue.standing == EM_NORMALLY_REGISTERED);
	else
		needed = (is_number && dialled.wants_380)
				 || (is_emergency_request(msg)
						 && is_unwelcome(msg, ue.standing));
	return needed ? EM_YES : EM_NO;
}

/* A handset heeds only the Path of the registration that it called under
 * (5.1.6.8.1). With neither a URN nor its emergency contact, it has not
 * detected the emergency and called under the normal one. */
static bool knows_of_emergency(sip_msg_t *request)
{
	em_service_t service;

	return em_service_parse(
				   em_span_of(&request->first_line.u.request.uri), &service)
		   || em_emergency_contact_find(em_message_of(request).headers, NULL);
}

static em_ue_t sender_as_it_thinks(sip_msg_t *request)
{
	em_ue_t ue = em_pcscf_sender(request, true);
	em_ue_t normal = em_pcscf_sender(request, false);
	bool unaware = ue.standing == EM_EMERGENCY_REGISTERED
				   && !knows_of_emergency(request)
				   && em_identity_same(ue.binding.user, normal.binding.user);

	em_pcscf_ue_free(unaware ? &ue : &normal);
	return unaware ? normal : ue;
}

static int send_380(sip_msg_t *msg)
{
	em_ue_t ue = sender_as_it_thinks(msg);
	const em_alternative_t alternative = {ue.standing == EM_UNREGISTERED
												  ? em_pcscf_own_uri(msg)
												  : ue.binding.path,
			em_pcscf_settings.reason,
			em_pcscf_settings.ask_registration ? EM_ACTION_REGISTER : NULL};
	em_dialled_t dialled;
	bool known = em_pcscf_detect(msg, em_ruri(msg), &dialled);
	int result;

	em_count(EM_COUNT_PCSCF_REDIRECTED);
	result = em_refuse_with_380(
			msg, known ? dialled.service.urn : EM_SOS, &alternative);
	em_pcscf_ue_free(&ue);
	return result;
}

/* A 380 would have the handset turn a test into a real emergency call. */
int em_pcscf_emerg_reply_380(sip_msg_t *msg)
{
	em_dialled_t dialled;

	if(em_is_test_uri(em_ruri(msg), &dialled)
			|| (em_is_test_uri(
						em_span_of(&msg->first_line.u.request.uri), &dialled)
					&& !em_is_emergency_uri(em_ruri(msg), &dialled)))
		return em_refuse_with_text(
				msg, 480, "Test call found no E-CSCF", EM_NO_SPAN);
	return send_380(msg);
}

int em_pcscf_emerg_refuse_registration(sip_msg_t *msg)
{
	const em_alternative_t anonymously = {em_pcscf_own_uri(msg),
			em_pcscf_settings.reason, EM_ACTION_CALL_ANONYMOUSLY};

	if(em_is_emergency_register(msg) < 0)
		return EM_NO;
	return em_refuse_with_403(
			msg, em_pcscf_settings.unregistered ? &anonymously : NULL);
}
