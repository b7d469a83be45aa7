/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "request.h"

#include "../../../../core/data_lump.h"

#include "../../sip/body_edit.h"
#include "charging.h"
#include "delivery.h"
#include "eatf.h"
#include "identity.h"
#include "lrf.h"
#include "lrf_body.h"
#include "own_location.h"
#include "privacy.h"
#include "settings.h"
#include "test_call.h"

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
	em_body_t edited = em_body_new(&em_pkg_alloc);
	em_body_t merged = em_body_new(&em_pkg_alloc);
	em_body_t optional = em_body_new(&em_pkg_alloc);
	em_message_t content = em_edit_content(edit, &edited);

	if(target->content.body.len) {
		em_ecscf_merge_lrf_parts(&content, &target->content, &merged);
		content = em_body_view(&merged);
	}
	if(target->in_pstn && !em_body_has_failed(&merged)
			&& em_body_make_location_optional(&content, &optional))
		em_edit_set_edited_body(edit, &optional, EM_REWRITE_NONE);
	else if(target->content.body.len)
		em_edit_set_edited_body(edit, &merged, EM_REWRITE_NONE);
	em_body_free(&optional);
	em_body_free(&merged);
	em_body_free(&edited);
}

void em_ecscf_edit_attempt(
		em_edit_t *edit, em_call_t *call, const em_target_t *target)
{
	bool leaves_for_psap = em_hop_leads_to_psap(target->hop);

	/* Else tm would cancel the PSAPs that were passed over. */
	if(em_ecscf_settings.failover_on_6xx && em_transaction())
		em_transaction()->flags |= T_DISABLE_6xx;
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
	if(call->dialled.is_test)
		em_ecscf_edit_test(edit, call);
	em_ecscf_edit_privacy(edit, call);
	if(!call->session.hide_location)
		em_ecscf_edit_embedded(edit, call, target);
	if(target->delivery == EM_DELIVERY_PLAIN)
		em_ecscf_make_body_plain(edit);
	else if(call->session.hide_location)
		em_ecscf_drop_location_parts(edit);
	else if(!em_ecscf_edit_own_location(edit, call, target)
			&& (target->in_pstn || target->content.body.len))
		edit_body(edit, target);
}
