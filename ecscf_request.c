/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an initial request looks like when it leaves the E-CSCF. */
#include "ecscf.h"

#include "../../core/data_lump.h"

#include "glue/settings.h"
#include "sip/body_edit.h"

/* Note 8; a 405 must say what is allowed (RFC 3261 21.4.6). */
int em_ecscf_method_allowed(sip_msg_t *msg)
{
	static const char *const others[] = {"OPTIONS", "PRACK", "UPDATE", "INFO",
			"MESSAGE", "SUBSCRIBE", "NOTIFY", "PUBLISH", "REFER"};
	em_span_t refused = em_span_z(em_settings.refused_methods);
	char storage[160];
	em_buf_t allow = em_buf_fixed(storage, sizeof(storage));

	if(!em_list_has(refused, em_span_of(&msg->first_line.u.request.method)))
		return EM_YES;
	em_buf_add_z(&allow, "Allow: INVITE, ACK, CANCEL, BYE");
	for(size_t i = 0; i < EM_COUNT(others); i++)
		if(!em_list_has(refused, em_span_z(others[i])))
			em_buf_printf(&allow, ", %s", others[i]);
	em_buf_add_z(&allow, "\r\n");
	em_reply_add_header(msg, em_buf_span(&allow));
	return EM_NO;
}

static bool is_route_to(const struct lump *lump, em_span_t uri)
{
	em_span_t text = em_span(lump->u.value, (size_t)lump->len);

	return lump->op == LUMP_ADD && em_span_take(&text, "Route: <")
		   && em_span_equal(em_span_cut(&text, '>'), uri);
}

/* When a strict router comes next, loose_route() moves the R-URI into a last
 * Route. The attempt has put it back, and a PSAP may refuse a URN there. */
static void undo_strict_routing(sip_msg_t *request)
{
	em_span_t ruri = em_span_of(&request->first_line.u.request.uri);

	for(struct lump *place = request->add_rm; place; place = place->next)
		for(struct lump *lump = place->before; lump; lump = lump->before)
			if(is_route_to(lump, ruri))
				lump->len = 0;
}

/* 5.11.3 step f, then 5.11.2 step 6b */
static void edit_body(em_edit_t *edit, const em_target_t *target)
{
	const em_message_t *content =
			target->content.body.len ? &target->content : &edit->received;
	em_body_t optional = em_body_new(&em_pkg_alloc);

	if(target->in_pstn && em_body_make_location_optional(content, &optional))
		em_edit_set_edited_body(edit, &optional);
	else if(target->content.body.len)
		em_edit_set_body(edit, content);
	em_body_free(&optional);
}

void em_ecscf_edit_attempt(
		em_edit_t *edit, em_call_t *call, const em_target_t *target)
{
	bool leaves_for_psap = em_hop_leads_to_psap(target->hop);

	undo_strict_routing(edit->msg);
	if(target->hop == EM_HOP_EATF)
		em_ecscf_edit_eatf_route(edit, target);
	if(call->session.charging_vector.len)
		em_ecscf_edit_charging(edit, call, target->hop);
	/* 5.11.1: the LRF and the EATF see everything. */
	if(!leaves_for_psap || !call->session.hide_identity)
		em_ecscf_edit_identity(edit, call, target);
	if(!leaves_for_psap)
		return;
	em_ecscf_edit_privacy(edit, call);
	if(call->session.hide_location)
		return;
	em_ecscf_edit_embedded(edit, call, target);
	edit_body(edit, target);
}
