/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ends_check.h"

#include "../../../core/dset.h"
#include "../../../core/route.h"

#include "../base/bytes.h"
#include "admission.h"
#include "counters.h"
#include "ends.h"
#include "ends_moves.h"
#include "next_hop.h"

#define REFRESHING (METHOD_INVITE | METHOD_UPDATE)

typedef struct
{
	em_ends_token_t token;
	bool is_from_caller;
	em_ends_key_t key;
} dialog_t;

/* A strict router before us leaves our entry in the Request-URI. */
static bool read_dialog(sip_msg_t *request, dialog_t *dialog)
{
	em_values_t routes = em_values(em_message_of(request).headers, "Route");
	em_span_t text =
			em_ends_text(em_span_of(&request->first_line.u.request.uri));
	em_address_t top;
	em_span_t value;

	if(!text.len && em_values_next(&routes, &value)
			&& em_address_parse(value, &top))
		text = em_ends_text(top.uri);
	if(!em_ends_read(text, request, &dialog->token))
		return false;
	dialog->is_from_caller = dialog->token.flags & EM_ENDS_OF_CALLER;
	dialog->key.call_id = em_call_id(request);
	dialog->key.callee_tag =
			dialog->is_from_caller ? em_to_tag(request) : em_from_tag(request);
	return true;
}

static bool is_same(const em_hop_digest_t *a, const em_hop_digest_t *b)
{
	return em_bytes_equal(a->bytes, b->bytes, sizeof(a->bytes));
}

/* start is where that end began, or NULL if this is not known. */
static void follow_contact(const dialog_t *dialog, bool is_caller,
		const em_end_t *start, sip_msg_t *msg)
{
	em_move_t move = em_move_of(&dialog->token, is_caller);
	em_span_t contact = em_contact_uri(msg);
	em_name_t name;

	if(!em_hop_digest(contact, &move.hop)
			|| (start
					&& (!start->is_direct || is_same(&start->hop, &move.hop))))
		return;
	em_moves_note(&move);
	if(em_next_hop_is_name(contact, &name))
		em_names_ask(&name, EM_NAME_PASSING, NULL);
}

/* RFC 3261 12.2. It also renews the record. reply may be NULL. */
static void refresh(
		const dialog_t *dialog, sip_msg_t *request, sip_msg_t *reply)
{
	const em_end_t receiver = {.hop = dialog->token.hop,
			.is_direct = dialog->token.flags & EM_ENDS_DIRECT};
	const em_end_t *sender = NULL;
	em_ends_t ends;

	if(em_ends_get(dialog->key, &dialog->token, &ends)) {
		em_ends_keep(dialog->key, &dialog->token, &ends);
		sender = dialog->is_from_caller ? &ends.caller : &ends.callee;
	} else if(dialog->is_from_caller
			  && em_ends_get(EM_ENDS_EARLY, &dialog->token, &ends)) {
		sender = &ends.caller;
	}
	follow_contact(dialog, dialog->is_from_caller, sender, request);
	if(reply)
		follow_contact(dialog, !dialog->is_from_caller, &receiver, reply);
}

static void on_reply(tm_cell_t *t, int type, struct tmcb_params *event)
{
	sip_msg_t *request = t->uas.request; /* parsed whole before it was cloned */
	int status = event->code;
	dialog_t dialog;

	(void)type;
	if(status < 200 || !read_dialog(request, &dialog))
		return;
	if(request->REQ_METHOD == METHOD_BYE) {
		if(status < 300 || status == 408 || status == 481) /* 15.1.1 */
			em_ends_remove(dialog.key, &dialog.token);
	} else if(status < 300 && event->rpl && event->rpl != FAKED_REPLY) {
		refresh(&dialog, request, event->rpl);
	}
}

static bool has_moved_to(const dialog_t *dialog, const em_hop_digest_t *hop)
{
	em_move_t move = em_move_of(&dialog->token, !dialog->is_from_caller);

	move.hop = *hop;
	return (dialog->token.flags & EM_ENDS_DIRECT) && em_moves_include(&move);
}

/* Of a name's addresses, the one that is in this dialog. While the name is not
 * resolved, the address at which it was heard stands for it. */
static void choose_address(sip_msg_t *request, const em_destination_t *heard)
{
	const em_destination_t *chosen = NULL;
	em_destinations_t known;
	em_name_t name;

	if(!heard->port
			|| !em_next_hop_is_name(em_span_of(GET_NEXT_HOP(request)), &name))
		return;
	em_next_hop_addresses(&name, EM_NAME_PASSING, &known);
	for(size_t i = 0; i < known.count; i++)
		if(!memcmp(known.items[i].address, heard->address,
				   sizeof(heard->address))
				&& (!chosen || known.items[i].port == heard->port))
			chosen = &known.items[i];
	if(chosen || !known.count)
		em_next_hop_set(request, &name, chosen ? chosen : heard);
}

static bool check_next_hop(
		sip_msg_t *request, const dialog_t *dialog, const em_end_t *end)
{
	em_hop_digest_t hop;

	if(!em_hop_digest(em_span_of(GET_NEXT_HOP(request)), &hop))
		return false;
	if(!is_same(&hop, &dialog->token.hop)
			&& !(end->is_direct && is_same(&hop, &end->hop)))
		return has_moved_to(dialog, &hop);
	choose_address(request, &end->address);
	return true;
}

/* Whatever has become of its record, a call can be confirmed and ended. */
static bool has_ended(const sip_msg_t *request, const em_ends_token_t *token)
{
	return em_ends_were_recorded(token)
		   && !(request->REQ_METHOD & (METHOD_ACK | METHOD_BYE));
}

/* The reply to a request without a transaction will not be seen. */
static void follow(sip_msg_t *request, const dialog_t *dialog)
{
	if(!(request->REQ_METHOD & (REFRESHING | METHOD_BYE)))
		return;
	if(!em_is_over_share(request))
		em_tm.register_tmcb(
				request, NULL, TMCB_RESPONSE_READY, on_reply, NULL, NULL);
	else if(request->REQ_METHOD == METHOD_BYE)
		em_ends_remove(dialog->key, &dialog->token);
	else
		refresh(dialog, request, NULL);
}

/* The early one first, as it is removed only once the other is there. */
static bool find_record(const dialog_t *dialog, em_ends_t *ends)
{
	bool is_early = em_ends_get(EM_ENDS_EARLY, &dialog->token, ends);

	return em_ends_get(dialog->key, &dialog->token, ends) || is_early;
}

static int check(sip_msg_t *request, bool is_pinned)
{
	em_ends_t ends = {.caller.is_direct = false};
	const em_end_t *other;
	dialog_t dialog;

	if(!read_dialog(request, &dialog))
		return EM_MISSING;
	if(!find_record(&dialog, &ends) && has_ended(request, &dialog.token))
		return EM_DIALOG_ENDED;
	other = dialog.is_from_caller ? &ends.callee : &ends.caller;
	if(!is_pinned && !check_next_hop(request, &dialog, other))
		return EM_WRONG_HOP;
	follow(request, &dialog);
	return EM_YES;
}

int em_ends_check(sip_msg_t *request, bool is_pinned)
{
	int result = em_is_initial(request) ? EM_NO : check(request, is_pinned);

	if(result < EM_NO && !(is_pinned && result == EM_MISSING))
		em_count(EM_COUNT_STRAY_REQUESTS);
	return result;
}

/* A BYE of this server's own has no token, and may go to either end. */
static int end_by_own_bye(sip_msg_t *bye)
{
	const em_span_t tags[] = {em_from_tag(bye), em_to_tag(bye)};

	for(size_t i = 0; i < EM_COUNT(tags); i++)
		if(tags[i].len)
			em_ends_remove(
					(em_ends_key_t){em_call_id(bye), tags[i]}, em_ends_blank());
	return EM_YES;
}

int em_emergency_check_dialog(sip_msg_t *request)
{
	if(is_route_type(LOCAL_ROUTE))
		return request->REQ_METHOD == METHOD_BYE ? end_by_own_bye(request)
												 : EM_YES;
	return em_ends_check(request, false);
}
