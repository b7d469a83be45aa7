/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Carries a call's em_session_t from its INVITE to the rest of its dialog.
 * Not in Record-Route, where a PSAP could edit the privacy away, and not in
 * the dialog module, which a node with ims_dialog does not have. */
#include "ecscf.h"

#include "glue/attempt.h"
#include "glue/settings.h"
#include "glue/store.h"

#include <stddef.h>

static const struct
{
	const char *name;
	size_t offset;
} texts[] = {{"Vector", offsetof(em_session_t, charging_vector)},
		{"Addresses", offsetof(em_session_t, charging_addresses)},
		{"Term-IOI", offsetof(em_session_t, term_ioi)},
		{"Caller", offsetof(em_session_t, hidden_from)},
		{"Caller-Contact", offsetof(em_session_t, hidden_contact)}};

static em_span_t *text_of(em_session_t *session, size_t index)
{
	return (em_span_t *)((char *)session + texts[index].offset);
}

/* Valid until the next call. */
static em_span_t key_of(em_span_t call_id, em_span_t caller_tag)
{
	static char storage[BUF_SIZE];
	em_buf_t key = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_z(&key, "dialog:");
	em_buf_add(&key, call_id);
	em_buf_add_char(&key, ' ');
	em_buf_add(&key, caller_tag);
	return em_buf_span(&key);
}

static void write_session(em_session_t session, em_buf_t *record)
{
	em_buf_add_header(record, "Number", em_span_z(session.number.digits));
	em_buf_add_header(record, "Hop", em_span_z(em_hop_name(session.hop)));
	em_buf_printf(record, "Hide: %s,%s\r\n",
			session.hide_identity ? "identity" : "",
			session.hide_location ? "location" : "");
	for(size_t i = 0; i < EM_COUNT(texts); i++)
		if(text_of(&session, i)->len)
			em_buf_add_header(record, texts[i].name, *text_of(&session, i));
}

static void read_session(em_call_t *call, em_span_t record)
{
	em_session_t *session = &call->session;
	em_span_t hop = em_header_value(record, "Hop");
	em_span_t hide = em_header_value(record, "Hide");

	em_number_parse(em_header_value(record, "Number"), &session->number);
	for(em_hop_t each = 0; each < EM_HOPS; each++)
		if(em_span_is(hop, em_hop_name(each)))
			session->hop = each;
	session->hide_identity = em_list_has(hide, EM_SPAN("identity"));
	session->hide_location = em_list_has(hide, EM_SPAN("location"));
	for(size_t i = 0; i < EM_COUNT(texts); i++) {
		*text_of(session, i) = em_header_value(record, texts[i].name);
		em_call_keep(call, text_of(session, i));
	}
}

void em_ecscf_save_dialog(const em_call_t *call)
{
	em_buf_t record = em_buf_growing(&em_pkg_alloc);

	if(!em_store_is_ready()
			|| !(call->in_dialog || em_span_is(call->method, "INVITE")))
		return;
	write_session(call->session, &record);
	if(record.failed
			|| !em_store_put(key_of(call->call_id, call->caller_tag),
					em_buf_span(&record),
					(unsigned)em_settings.dialog_lifetime))
		em_call_warn(call, "out of memory: later requests go on unedited");
	em_buf_free(&record);
}

void em_ecscf_forget_dialog(const em_call_t *call)
{
	em_store_remove(key_of(call->call_id, call->caller_tag));
}

/* A BYE that is refused ends nothing, least of all the privacy. */
static void on_bye_finished(
		em_call_t *call, const em_target_t *none, int status)
{
	(void)none;
	if(status / 100 == 2 || status == 408)
		em_ecscf_forget_dialog(call);
}

static em_call_t *resume(sip_msg_t *request)
{
	static const em_role_t bye = {.finish = on_bye_finished};
	em_span_t id = em_call_id(request);
	em_record_t record;
	bool from_caller = em_store_get(key_of(id, em_from_tag(request)), &record);
	em_call_t *call;

	if(!from_caller && !em_store_get(key_of(id, em_to_tag(request)), &record))
		return NULL;
	call = em_call_attach(request);
	if(call) {
		call->in_dialog = true;
		call->from_psap = !from_caller;
		call->caller_tag =
				from_caller ? em_from_tag(request) : em_to_tag(request);
		em_call_keep(call, &call->caller_tag);
		read_session(call, record.fields);
		if(request->REQ_METHOD == METHOD_BYE)
			em_attempt_watch(request, call, &bye);
	}
	em_record_free(&record);
	return call;
}

em_call_t *em_ecscf_call(sip_msg_t *msg)
{
	em_call_t *call;

	if(em_is_initial(msg))
		return em_call_open(msg);
	call = em_call_find();
	return call || !em_is_request(msg) ? call : resume(msg);
}

bool em_ecscf_is_towards_psap(const em_call_t *call, const sip_msg_t *msg)
{
	return em_is_request(msg) != call->from_psap;
}
