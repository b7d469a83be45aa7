/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "privacy.h"

#include "../../../../core/dset.h"

#include "../../glue/lumps.h"
#include "../../glue/store.h"
#include "../../sip/privacy.h"
#include "../../sip/uri.h"
#include "dialog.h"
#include "ecscf.h"
#include "settings.h"

/* The header that names the caller in this transaction. */
static const char *caller_header(const em_call_t *call)
{
	return call->from_psap ? "To" : "From";
}

/* RFC 3323 5.3, less Call-Info, which points at an eCall's data. */
static void hide_identity(em_edit_t *edit, const em_call_t *call)
{
	static const char *const revealing[] = {"P-Asserted-Identity",
			"P-Preferred-Identity", "Remote-Party-ID", "P-Served-User",
			"P-Called-Party-ID", "Identity", "Identity-Info",
			"Additional-Identity", "Diversion", "History-Info", "Referred-By",
			"Authorization", "Proxy-Authorization", "Subject", "Organization",
			"User-Agent", "Server", "Reply-To", "In-Reply-To", NULL};

	em_edit_withhold(edit, revealing);
	/* A PSAP may know a dialog by the name with which it began. */
	if(!call->in_dialog || call->session.hidden_from.len)
		em_edit_rewrite_all(
				edit, caller_header(call), EM_REWRITE_ANONYMOUS_PARTY);
	em_edit_rewrite_all(edit, "Contact", EM_REWRITE_ANONYMOUS_CONTACT);
}

static void hide_location(em_edit_t *edit)
{
	static const char *const revealing[] = {"Geolocation",
			"Geolocation-Routing", "Location", "P-Access-Network-Info",
			"Cellular-Network-Info", NULL};

	em_edit_withhold(edit, revealing);
}

void em_ecscf_drop_location_parts(em_edit_t *edit)
{
	em_body_t edited = em_body_new(&em_pkg_alloc);
	em_body_t rest = em_body_new(&em_pkg_alloc);
	em_message_t content = em_edit_content(edit, &edited);

	if(em_body_drop_location(&content, &rest))
		em_edit_set_edited_body(edit, &rest, EM_REWRITE_WITHOUT_LOCATION);
	em_body_free(&rest);
	em_body_free(&edited);
}

/* What this node wrote itself, on an earlier pass. */
static bool is_stand_in_for(em_span_t uri, em_span_t real)
{
	em_uri_t one;
	em_uri_t other;

	return em_uri_parse(uri, &one) && em_uri_parse(real, &other)
		   && em_span_is(one.user, "anonymous")
		   && em_span_equal(one.host, other.host)
		   && em_span_equal(one.port, other.port);
}

/* A NAT helper may have given the stand-in its alias after the Contact was
 * saved. */
static bool restore_contact(sip_msg_t *request, em_span_t contact)
{
	char storage[2 * MAX_URI_SIZE];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));
	em_uri_t stand_in = {.params = EM_NO_SPAN};
	em_uri_t real;
	str text;

	if(em_uri_parse(contact, &real) && real.headers.len)
		contact.len -= real.headers.len + 1;
	em_buf_add(&uri, contact);
	em_uri_parse(em_ruri(request), &stand_in);
	for(em_param_t param; em_param_next(&stand_in.params, &param);)
		if(em_span_is(param.name, "alias")
				&& !em_span_find(contact, param.whole))
			em_buf_printf(&uri, ";%.*s", EM_FMT(param.whole));
	text = em_str(uri.failed ? contact : em_buf_span(&uri));
	return rewrite_uri(request, &text) >= 0;
}

/* On the way back, the caller finds its own name and address again. */
static void restore_identity(em_edit_t *edit, const em_call_t *call)
{
	em_span_t party =
			em_header_value(edit->received.headers, caller_header(call));
	em_span_t contact = call->session.hidden_contact;
	em_span_t ruri = em_is_request(edit->msg) ? em_ruri(edit->msg) : EM_NO_SPAN;
	em_buf_t original = em_buf_growing(&em_pkg_alloc);

	if(party.len && call->session.hidden_from.len) {
		em_buf_add(&original, call->session.hidden_from);
		em_edit_replace(edit, party, &original);
	}
	if(!em_is_request(edit->msg) || !contact.len)
		return;
	/* The stand-in has the address as it left, after any later NAT helper. */
	if(!edit->msg->dst_uri.len && !em_span_find(ruri, EM_SPAN(".invalid"))
			&& !is_stand_in_for(ruri, contact) && !em_span_equal(ruri, contact)
			&& set_dst_uri(edit->msg, GET_RURI(edit->msg)) < 0)
		edit->failed = true;
	if(!restore_contact(edit->msg, contact))
		edit->failed = true;
}

/* RFC 3261 12.2 and RFC 3311 5 */
static bool refreshes_target(sip_msg_t *msg)
{
	return msg->cseq
		   && (get_cseq(msg)->method_id & (METHOD_INVITE | METHOD_UPDATE))
		   && (em_is_request(msg) || msg->REPLY_STATUS / 100 == 2);
}

/* True if the caller has a new Contact. */
static bool save_contact(em_call_t *call, sip_msg_t *msg)
{
	em_span_t contact = em_contact_uri(msg);

	if(!em_uri_is_routable(contact)
			|| em_span_equal(contact, call->session.hidden_contact)
			|| is_stand_in_for(contact, call->session.hidden_contact)
			|| !em_call_keep(call, &contact))
		return false;
	call->session.hidden_contact = contact;
	return true;
}

void em_ecscf_edit_privacy(em_edit_t *edit, em_call_t *call)
{
	sip_msg_t *msg = edit->msg;

	if(call->session.hide_location)
		hide_location(edit);
	if(!call->session.hide_identity)
		return;
	if((em_is_initial(msg) || refreshes_target(msg)) && save_contact(call, msg)
			&& call->in_dialog)
		em_ecscf_save_dialog(call);
	hide_identity(edit, call);
}

static void grant(em_call_t *call)
{
	call->session.hide_identity = em_ecscf_settings.suppress_identity;
	call->session.hide_location = em_ecscf_settings.suppress_location;
}

static bool is_private(const em_call_t *call)
{
	return call->session.hide_identity || call->session.hide_location;
}

/* From here on; what the PSAP has already seen cannot be taken back. */
static void heed_late_request(sip_msg_t *msg, em_call_t *call)
{
	if(is_private(call) || !call->in_dialog
			|| !em_hop_leads_to_psap(call->session.hop)
			|| !em_privacy_requested(em_message_of(msg).headers))
		return;
	grant(call);
	em_ecscf_save_dialog(call);
}

/* The edits follow with each attempt. */
static int begin_privacy(sip_msg_t *msg)
{
	em_span_t headers = em_message_of(msg).headers;
	em_call_t *call;

	if(!em_privacy_requested(headers))
		return EM_NO;
	call = em_call_open(msg);
	if(!call)
		return EM_NO_MEMORY;
	grant(call);
	if(call->session.hide_identity) {
		call->session.hidden_from = em_header_value(headers, "From");
		em_call_keep(call, &call->session.hidden_from);
	}
	return EM_YES;
}

int em_ecscf_apply_privacy(sip_msg_t *msg)
{
	em_call_t *call;
	em_edit_t edit;

	if(!em_ecscf_settings.suppress_identity
			&& !em_ecscf_settings.suppress_location)
		return EM_OFF;
	if(em_is_initial(msg))
		return begin_privacy(msg);
	call = em_ecscf_call(msg);
	if(call && em_ecscf_is_towards_psap(call, msg))
		heed_late_request(msg, call);
	if(!call || !is_private(call))
		return EM_NO;
	edit = em_edit_begin(msg);
	if(em_ecscf_is_towards_psap(call, msg)) {
		em_lumps_settle_later(msg);
		em_ecscf_edit_privacy(&edit, call);
		if(call->session.hide_location)
			em_ecscf_drop_location_parts(&edit);
	} else if(call->session.hide_identity) {
		restore_identity(&edit, call);
	}
	return em_edit_commit(&edit);
}

/* The script may have added headers since ecscf_apply_privacy(). */
static void hide_again(sip_msg_t *msg)
{
	const em_call_t *call = em_call_find();
	em_edit_t edit;

	if(!call || !call->in_dialog || !is_private(call)
			|| !em_ecscf_is_towards_psap(call, msg))
		return;
	/* A refusal that tm has stored can take no more edits. */
	if(!em_is_request(msg) && (msg->msg_flags & FL_SHM_CLONE))
		return;
	edit = em_edit_begin(msg);
	if(call->session.hide_location)
		hide_location(&edit);
	if(call->session.hide_identity)
		hide_identity(&edit, call);
	em_edit_commit(&edit);
}

static void warn_of_uac(void)
{
	const int *restores = em_foreign_symbol("uac", "restore_mode");
	const int *by_dialog =
			em_foreign_parameter("uac", "restore_dlg", PARAM_INT);

	if(restores && *restores && !(by_dialog && *by_dialog))
		LM_WARN("suppress_identity cannot hide the From that "
				"uac_replace_from() writes into Record-Route: set uac's "
				"restore_dlg to 1, or its restore_mode to \"none\"\n");
}

bool em_ecscf_privacy_start(void)
{
	if(!em_ecscf_settings.suppress_identity
			&& !em_ecscf_settings.suppress_location)
		return true;
	if(em_ecscf_settings.suppress_identity)
		warn_of_uac();
	em_lumps_set_last_edit(hide_again);
	return em_setting_require(em_store_is_ready(), "htable",
			"suppress_identity and suppress_location need the htable module to "
			"declare a table of this name");
}
