/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "delivery.h"

#include "dialog.h"
#include "ecscf.h"
#include "lrf.h"
#include "privacy.h"

#define OFFER_OR_ANSWER \
	(METHOD_INVITE | METHOD_UPDATE | METHOD_PRACK | METHOD_ACK)

static bool is_about_media(sip_msg_t *msg)
{
	return msg->cseq && (get_cseq(msg)->method_id & OFFER_OR_ANSWER);
}

void em_ecscf_make_body_plain(em_edit_t *edit)
{
	em_body_t edited = em_body_new(&em_pkg_alloc);
	em_body_t plain = em_body_new(&em_pkg_alloc);
	em_message_t content = em_edit_content(edit, &edited);

	if(em_body_make_plain(&content, &plain)) {
		if(plain.body.len || is_about_media(edit->msg))
			em_edit_set_edited_body(edit, &plain, EM_REWRITE_PLAIN);
		else
			em_ecscf_drop_location_parts(edit);
	}
	em_body_free(&plain);
	em_body_free(&edited);
}

int em_ecscf_apply_delivery(sip_msg_t *msg)
{
	const em_call_t *call;
	em_edit_t edit;

	if(em_is_initial(msg) || !em_message_of(msg).body.len
			|| !(is_about_media(msg) || em_has_method(msg, METHOD_MESSAGE)))
		return EM_NO;
	call = em_ecscf_call(msg);
	if(!call || call->session.delivery != EM_DELIVERY_PLAIN
			|| !em_ecscf_is_towards_psap(call, msg))
		return EM_NO;
	edit = em_edit_begin(msg);
	if(!call->session.hide_location)
		em_ecscf_keep_location_urls(&edit);
	em_ecscf_make_body_plain(&edit);
	return em_edit_commit(&edit);
}
