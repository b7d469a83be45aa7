/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "dialog.h"

#include "../../glue/admission.h"
#include "../../glue/progress.h"
#include "../../glue/store.h"
#include "eatf.h"
#include "ecscf.h"
#include "notifier_reports.h"
#include "settings.h"

#include <stddef.h>

#define PSAP_TAG "PSAP-Tag"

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

/* Valid until the next call. A proxy EATF keeps the dialog's identifiers, so
 * the pass towards it has a record of its own. */
static em_span_t key_of(em_span_t call_id, em_span_t caller_tag, bool to_eatf)
{
	static char storage[BUF_SIZE];
	em_buf_t key = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_z(&key, to_eatf ? "eatf:" : "dialog:");
	em_buf_add(&key, call_id);
	em_buf_add_char(&key, ' ');
	em_buf_add(&key, caller_tag);
	return em_buf_span(&key);
}

static em_span_t key_of_call(const em_call_t *call)
{
	return key_of(
			call->call_id, call->caller_tag, call->session.hop == EM_HOP_EATF);
}

static void write_session(em_session_t session, em_buf_t *record)
{
	em_buf_add_header(record, "Number", em_span_z(session.number.digits));
	em_buf_add_header(record, "Hop", em_span_z(em_hop_name(session.hop)));
	if(session.delivery != EM_DELIVERY_IMS)
		em_buf_add_header(record, "Delivery",
				em_span_z(em_delivery_name(session.delivery)));
	if(em_hop_leads_to_psap(session.hop)
			&& (session.hide_identity || session.hide_location))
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
	em_delivery_parse(em_header_value(record, "Delivery"), &session->delivery);
	session->hide_identity = em_list_has(hide, EM_SPAN("identity"));
	session->hide_location = em_list_has(hide, EM_SPAN("location"));
	for(size_t i = 0; i < EM_COUNT(texts); i++) {
		*text_of(session, i) = em_header_value(record, texts[i].name);
		em_call_keep(call, text_of(session, i));
	}
}

static void put(const em_call_t *call, em_buf_t *fields, em_span_t psap_tag)
{
	if(psap_tag.len)
		em_buf_add_header(fields, PSAP_TAG, psap_tag);
	if(fields->failed
			|| !em_store_put(key_of_call(call), em_buf_span(fields),
					(unsigned)em_settings.dialog_lifetime))
		em_call_warn(call, "out of memory: later requests go on unedited");
	em_buf_free(fields);
}

void em_ecscf_save_dialog(const em_call_t *call)
{
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);
	em_record_t old = {.fields = EM_NO_SPAN};

	/* A request that crosses the BYE must not bring the record back. */
	if(call->in_dialog ? !em_store_get(key_of_call(call), &old)
					   : !em_store_is_ready()
								 || !em_span_is(call->method, "INVITE"))
		return;
	write_session(call->session, &fields);
	put(call, &fields, em_header_value(old.fields, PSAP_TAG));
	em_record_free(&old);
}

/* The record may be newer than the INVITE's state, after an early UPDATE. */
void em_ecscf_confirm_dialog(const em_call_t *call, em_span_t psap_tag)
{
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);
	em_record_t old;

	if(!em_store_get(key_of_call(call), &old))
		return;
	em_buf_add(&fields, old.fields);
	em_record_free(&old);
	put(call, &fields, psap_tag);
}

void em_ecscf_forget_dialog(const em_call_t *call)
{
	em_store_remove(key_of_call(call));
	if(*em_ecscf_settings.eatf_uri)
		em_store_remove(key_of(call->call_id, call->caller_tag, true));
}

/* A BYE that is refused ends nothing, least of all the privacy (RFC 3261
 * 15.1.1). */
static void on_bye_finished(
		em_call_t *call, const em_target_t *none, int status)
{
	(void)none;
	if(status / 100 == 2 || status == 408 || status == 481)
		em_ecscf_forget_dialog(call);
}

/* The reply to a request without a transaction will not be seen. */
static void watch_bye(sip_msg_t *request, em_call_t *call)
{
	static const em_role_t bye = {.finish = on_bye_finished};

	if(em_is_over_share(request))
		em_ecscf_forget_dialog(call);
	else
		em_progress_watch(request, call, &bye);
}

static bool has_answered(
		sip_msg_t *msg, const em_call_t *call, em_span_t record)
{
	return em_span_equal(em_header_value(record, PSAP_TAG),
			call->from_psap ? em_from_tag(msg) : em_to_tag(msg));
}

/* A caller hangs up on a second PSAP that answers, and talks on. Of the two
 * BYEs of a release, the one to the PSAP still needs the record. */
static bool ends_session(
		sip_msg_t *request, const em_call_t *call, em_span_t record)
{
	const tm_cell_t *t = em_transaction();

	return em_has_method(request, METHOD_BYE)
		   && has_answered(request, call, record)
		   && !(t && is_local(t) && call->from_psap);
}

static bool load(sip_msg_t *request, bool from_psap, em_record_t *record)
{
	em_span_t id = em_call_id(request);
	em_span_t tag = from_psap ? em_to_tag(request) : em_from_tag(request);
	bool to_eatf;

	if(!*em_ecscf_settings.eatf_uri || !em_is_request(request))
		return em_store_get(key_of(id, tag, false), record);
	to_eatf = em_ecscf_is_on_caller_side_of_eatf(request, from_psap);
	return em_store_get(key_of(id, tag, to_eatf), record)
		   || em_store_get(key_of(id, tag, !to_eatf), record);
}

static em_call_t *resume(sip_msg_t *request)
{
	em_record_t record;
	bool from_caller = load(request, false, &record);
	em_call_t *call;

	if(!from_caller && !load(request, true, &record))
		return NULL;
	call = em_call_attach(request);
	if(call) {
		call->in_dialog = true;
		call->from_psap = !from_caller;
		call->caller_tag =
				from_caller ? em_from_tag(request) : em_to_tag(request);
		em_call_keep(call, &call->caller_tag);
		read_session(call, record.fields);
		if(ends_session(request, call, record.fields))
			watch_bye(request, call);
	}
	em_record_free(&record);
	return call;
}

em_call_t *em_ecscf_call(sip_msg_t *msg)
{
	em_call_t *call;

	if(em_is_initial(msg))
		return em_call_open(msg);
	em_ecscf_report_in_dialog(msg);
	call = em_call_find();
	/* A 2xx may be repeated long after its transaction has gone. */
	return call || (!em_is_request(msg) && em_transaction()) ? call
															 : resume(msg);
}

bool em_ecscf_is_towards_psap(const em_call_t *call, const sip_msg_t *msg)
{
	return em_is_request(msg) != call->from_psap;
}

/* Before the answer, a BYE ends one early dialog and leaves the others. */
int em_ecscf_is_spare_dialog(sip_msg_t *msg)
{
	const em_call_t *call = em_is_initial(msg) ? NULL : em_ecscf_call(msg);
	em_record_t record;
	bool is_spare;

	if(!call || !em_store_get(key_of_call(call), &record))
		return EM_NO;
	is_spare = !has_answered(msg, call, record.fields)
			   && (em_header_value(record.fields, PSAP_TAG).len
					   || em_has_method(msg, METHOD_BYE));
	em_record_free(&record);
	return em_answer(is_spare);
}
