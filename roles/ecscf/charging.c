/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "charging.h"

#include "../../../../core/utils/sruid.h"

#include "../../sip/charging.h"
#include "dialog.h"
#include "settings.h"

#define VECTOR "P-Charging-Vector"
#define ADDRESSES "P-Charging-Function-Addresses"

static sruid_t icids;

int em_ecscf_charging_init(void)
{
	return sruid_init(&icids, '-', "icid", SRUID_INC);
}

static em_vector_t vector_of(em_span_t headers)
{
	return em_vector_parse(em_header_value(headers, VECTOR));
}

/* Step 1B. The host makes the value unique in the world (32.260 5.1.2.2). */
static void write_new_icid(const sip_msg_t *msg, em_buf_t *out)
{
	struct ip_addr host = msg->rcv.dst_ip;
	unsigned hash = 0;

	sruid_next_safe(&icids);
	for(unsigned i = 0; i < host.len; i++)
		hash = hash * 257 + host.u.addr[i];
	em_buf_printf(out, "%.*s-%x", STR_FMT(&icids.uid), hash);
}

static bool save_vector(em_call_t *call, const em_vector_t *vector)
{
	em_buf_t text = em_buf_growing(&em_pkg_alloc);
	em_span_t kept;
	bool saved;

	em_vector_write(vector, &text);
	kept = em_buf_span(&text);
	saved = !text.failed && em_call_keep(call, &kept);
	if(saved)
		call->session.charging_vector = kept;
	em_buf_free(&text);
	return saved;
}

int em_ecscf_save_charging(sip_msg_t *msg, em_call_t *call)
{
	em_span_t headers = em_message_of(msg).headers;
	em_vector_t vector = vector_of(headers);
	char storage[SRUID_SIZE + 16];
	em_buf_t icid = em_buf_fixed(storage, sizeof(storage));

	if(call->session.charging_vector.len)
		return EM_YES;
	if(!vector.icid.len) {
		write_new_icid(msg, &icid);
		vector.icid = em_buf_span(&icid);
	}
	vector.term_ioi = EM_NO_SPAN;
	call->session.charging_addresses = em_header_value(headers, ADDRESSES);
	em_call_keep(call, &call->session.charging_addresses);
	return save_vector(call, &vector) ? EM_YES : EM_NO_MEMORY;
}

/* access-network-charging-info mostly comes later, in an UPDATE. */
static void save_update(em_call_t *call, em_span_t headers)
{
	em_vector_t vector = em_vector_parse(call->session.charging_vector);

	vector.others = em_header_value(headers, VECTOR);
	if(em_vector_has_others(&vector) && save_vector(call, &vector))
		em_ecscf_save_dialog(call);
}

/* The saved values fill in whatever the message lacks. */
static void restore(em_edit_t *edit, const em_call_t *call, em_span_t orig_ioi,
		em_span_t term_ioi)
{
	const em_session_t *session = &call->session;
	em_span_t headers = edit->received.headers;
	em_span_t received = em_header_value(headers, VECTOR);
	em_vector_t vector = em_vector_parse(session->charging_vector);

	vector.orig_ioi = orig_ioi;
	vector.term_ioi = term_ioi;
	if(received.len)
		vector.others = received;
	em_edit_remove(edit, VECTOR);
	em_buf_add_z(&edit->added, VECTOR ": ");
	em_vector_write(&vector, &edit->added);
	em_buf_add_z(&edit->added, "\r\n");
	if(session->charging_addresses.len
			&& !em_header_value(headers, ADDRESSES).len)
		em_edit_add(edit, ADDRESSES, session->charging_addresses);
}

/* Steps 2 and 3 */
static void remove_charging(em_edit_t *edit)
{
	em_edit_remove_all(edit, (const char *const[]){VECTOR, ADDRESSES, NULL});
}

/* Steps 1b and 4, and 5.11.3 */
static void edit_request(
		em_edit_t *edit, const em_call_t *call, bool to_own_network)
{
	char storage[320];
	em_buf_t ioi = em_buf_fixed(storage, sizeof(storage));

	em_ioi_write(em_span_z(em_ecscf_settings.ioi), to_own_network, &ioi);
	restore(edit, call, em_buf_span(&ioi), EM_NO_SPAN);
}

void em_ecscf_edit_charging(
		em_edit_t *edit, const em_call_t *call, em_hop_t hop)
{
	if(hop == EM_HOP_PSAP) {
		remove_charging(edit);
		return;
	}
	edit_request(edit, call, !em_hop_leads_to_psap(hop));
	if(*em_ecscf_settings.asserted_service && em_hop_leads_to_psap(hop)) {
		em_edit_remove(edit, "P-Asserted-Service");
		em_edit_add(edit, "P-Asserted-Service",
				em_span_z(em_ecscf_settings.asserted_service));
	}
}

/* A reply echoes the orig-ioi of its own request, else that of the dialog's. */
static em_span_t orig_ioi_to_echo(const em_call_t *call)
{
	const tm_cell_t *t = em_transaction();
	em_span_t ioi = EM_NO_SPAN;

	if(call->in_dialog && t && t->uas.request)
		ioi = vector_of(em_message_of(t->uas.request).headers).orig_ioi;
	if(!ioi.len && !call->from_psap)
		ioi = em_vector_parse(call->session.charging_vector).orig_ioi;
	return ioi;
}

static void edit_reply(em_edit_t *edit, em_call_t *call)
{
	em_span_t term_ioi = vector_of(edit->received.headers).term_ioi;
	em_span_t orig_ioi = orig_ioi_to_echo(call);
	char storage[320];
	em_buf_t own = em_buf_fixed(storage, sizeof(storage));

	if(term_ioi.len && !em_span_equal(term_ioi, call->session.term_ioi)
			&& em_call_keep(call, &term_ioi))
		call->session.term_ioi = term_ioi;
	if(orig_ioi.len)
		em_ioi_write(em_span_z(em_ecscf_settings.ioi),
				em_ioi_is_type_3(orig_ioi), &own);
	restore(edit, call, orig_ioi, em_buf_span(&own));
}

static bool leads_to_eatf(const em_call_t *call)
{
	if(!call->from_psap)
		return call->session.hop == EM_HOP_EATF;
	return em_ioi_is_type_3(
			em_vector_parse(call->session.charging_vector).orig_ioi);
}

int em_ecscf_follow_charging(sip_msg_t *msg, em_call_t *call)
{
	bool towards_psap;
	em_edit_t edit;

	if(!call->session.charging_vector.len)
		return EM_NO;
	edit = em_edit_begin(msg);
	towards_psap = em_ecscf_is_towards_psap(call, msg);
	if(em_is_request(msg) && towards_psap && msg->REQ_METHOD != METHOD_BYE)
		save_update(call, edit.received.headers);
	if(towards_psap && call->session.hop == EM_HOP_PSAP)
		remove_charging(&edit);
	else if(!em_is_request(msg))
		edit_reply(&edit, call);
	else if(msg->REQ_METHOD != METHOD_ACK)
		edit_request(&edit, call, leads_to_eatf(call));
	return em_edit_commit(&edit);
}
