/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether a call is a PSAP's callback (RFC 7090 4 and 5.3). Anyone can write
 * the marking and the identity, so the hop that they came from must be trusted
 * to have checked them. */
#include "../../glue/counters.h"
#include "../../glue/networks.h"
#include "../../glue/settings.h"
#include "../../glue/window.h"
#include "../../sip/registration.h"
#include "../../sip/service.h"
#include "../../sip/uri.h"
#include "scscf.h"
#include "settings.h"

static bool is_marked(em_span_t headers)
{
	em_values_t priorities = em_values(headers, "Priority");

	for(em_span_t value; em_values_next(&priorities, &value);)
		if(em_span_is(em_span_trim(em_span_cut(&value, ';')), "psap-callback"))
			return true;
	return false;
}

/* An entry without a user stands for every user of its domain. */
static bool names(em_span_t entry, em_span_t asserted)
{
	em_address_t address;
	em_uri_t caller;
	em_uri_t listed;

	if(!em_uri_parse(entry, &listed) || listed.user.len)
		return em_identity_same(entry, asserted)
			   || em_identity_spells_number(asserted, entry);
	return em_address_parse(asserted, &address)
		   && em_uri_parse(address.uri, &caller)
		   && em_span_equal_nocase(caller.host, listed.host);
}

/* A PSAP that knows nothing of the marking may assert nothing either. */
static bool is_listed_psap(em_span_t headers)
{
	const char *name = "P-Asserted-Identity";
	em_values_t identities;

	if(em_scscf_settings.callback_unmarked
			&& !em_header_value(headers, name).len)
		name = "From";
	identities = em_values(headers, name);
	for(em_span_t asserted; em_values_next(&identities, &asserted);) {
		em_span_t psaps = em_span_z(em_scscf_settings.callback_psaps);

		for(em_span_t psap; em_list_next(&psaps, ',', &psap);)
			if(names(psap, asserted))
				return true;
	}
	return false;
}

/* A phone dials the number that it was given, with no user=phone. */
static bool has_window(em_span_t uri)
{
	char storage[sizeof("tel:") + sizeof(em_number_t)];
	em_buf_t tel = em_buf_fixed(storage, sizeof(storage));
	em_number_t number;

	if(em_window_is_open(uri))
		return true;
	if(!em_number_from_uri(uri, &number) || number.digits[0] != '+')
		return false;
	em_buf_printf(&tel, "tel:%s", number.digits);
	return em_window_is_open(em_buf_span(&tel));
}

/* The script may have turned the number that was called into a SIP identity. */
static bool is_within_window(sip_msg_t *msg)
{
	return !em_settings.callback_window || has_window(em_ruri(msg))
		   || has_window(em_span_of(&msg->first_line.u.request.uri));
}

static int verify(sip_msg_t *msg)
{
	if(!*em_scscf_settings.callback_psaps)
		return EM_OFF;
	if(!em_networks_have(
			   em_span_z(em_scscf_settings.callback_sources), &msg->rcv.src_ip))
		return EM_UNTRUSTED_SOURCE;
	if(!is_listed_psap(em_message_of(msg).headers))
		return EM_UNTRUSTED_CALLER;
	return is_within_window(msg) ? EM_YES : EM_OUTSIDE_WINDOW;
}

static const char *cause_of(int verdict)
{
	switch(verdict) {
		case EM_UNTRUSTED_SOURCE:
			return "its source is not in callback_sources";
		case EM_UNTRUSTED_CALLER:
			return "its asserted identity is not in callback_psaps";
		case EM_OUTSIDE_WINDOW:
			return "the user has no open callback window";
		default:
			return "callback_psaps is not set";
	}
}

static void remove_marking(sip_msg_t *msg, int verdict)
{
	em_remove_header(msg, "Priority");
	em_count(EM_COUNT_UNTRUSTED_CALLBACKS);
	/* A stranger must not be able to fill the log. */
	em_log_request(msg,
			verdict == EM_UNTRUSTED_SOURCE || verdict == EM_OFF ? L_INFO
																: L_NOTICE,
			"callback marking removed", cause_of(verdict));
}

/* The application servers and the handset go by the marking. */
static void add_marking(sip_msg_t *msg)
{
	em_edit_t edit = em_edit_begin(msg);

	em_edit_remove(&edit, "Priority");
	em_edit_add(&edit, "Priority", EM_SPAN("psap-callback"));
	em_edit_commit(&edit);
}

static bool is_unmarked_callback(sip_msg_t *msg)
{
	return em_scscf_settings.callback_unmarked
		   && (em_has_method(msg, METHOD_INVITE)
				   || em_has_method(msg, METHOD_MESSAGE))
		   && verify(msg) == EM_YES;
}

/* A script may ask twice, and between the two look the user up. */
int em_is_psap_callback(sip_msg_t *msg)
{
	static msg_ctx_id_t asked;
	static int verdict;

	if(!em_is_initial(msg))
		return EM_NO;
	if(verdict && msg_ctx_id_match(msg, &asked) == 1)
		return verdict;
	if(is_marked(em_message_of(msg).headers)) {
		verdict = verify(msg);
	} else if(is_unmarked_callback(msg)) {
		verdict = EM_YES;
		add_marking(msg);
	} else {
		return EM_NO;
	}
	msg_ctx_id_set(msg, &asked);
	if(verdict == EM_YES)
		em_count(EM_COUNT_CALLBACKS);
	else
		remove_marking(msg, verdict);
	return verdict;
}
