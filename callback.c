/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether a call is a PSAP's callback (RFC 7090 4 and 5.3). Anyone can write
 * the marking and the identity, so the hop that they came from must be trusted
 * to have checked them. */
#include "scscf.h"

#include "../../core/ip_addr.h"

#include "glue/counters.h"
#include "glue/settings.h"
#include "sip/registration.h"
#include "sip/uri.h"

#define MAX_WINDOW_S (7 * 24 * 60 * 60)

/* The core takes a prefix that is longer than the address. */
static bool read_network(em_span_t text, struct net *network)
{
	str whole = em_str(text);
	uint64_t bits;

	em_span_cut(&text, '/');
	return mk_net_str(network, &whole) == 0
		   && (!em_span_to_uint(text, 10, &bits)
				   || bits <= (uint64_t)network->ip.len * 8);
}

static bool are_networks(em_span_t list)
{
	struct net network;

	for(em_span_t entry; em_list_next(&list, ',', &entry);)
		if(!read_network(entry, &network))
			return false;
	return true;
}

static bool are_identities(em_span_t list)
{
	em_identity_t identity;

	for(em_span_t entry; em_list_next(&list, ',', &entry);)
		if(!em_uri_is_routable(entry) || !em_identity_parse(entry, &identity))
			return false;
	return true;
}

bool em_callback_check(void)
{
	const em_scscf_settings_t *s = &em_scscf_settings;
	bool ok = em_setting_in_range(
			"callback_window", s->callback_window, 0, MAX_WINDOW_S);

	ok &= em_setting_require(are_networks(em_span_z(s->callback_sources)),
			"callback_sources", "each entry must be an IP address or network");
	ok &= em_setting_require(are_identities(em_span_z(s->callback_psaps)),
			"callback_psaps", "each entry must be a sip, sips or tel URI");
	ok &= em_setting_require(!*s->callback_psaps || *s->callback_sources,
			"callback_psaps", "needs callback_sources");
	ok &= em_setting_require(!*s->callback_sources || *s->callback_psaps,
			"callback_sources", "needs callback_psaps");
	return ok;
}

static bool is_marked(em_span_t headers)
{
	em_values_t priorities = em_values(headers, "Priority");

	for(em_span_t value; em_values_next(&priorities, &value);)
		if(em_span_is(em_span_trim(em_span_cut(&value, ';')), "psap-callback"))
			return true;
	return false;
}

static bool is_trusted_source(sip_msg_t *msg)
{
	em_span_t sources = em_span_z(em_scscf_settings.callback_sources);
	struct net network;

	for(em_span_t source; em_list_next(&sources, ',', &source);)
		if(read_network(source, &network)
				&& matchnet(&msg->rcv.src_ip, &network) == 1)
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
		return em_identity_same(entry, asserted);
	return em_address_parse(asserted, &address)
		   && em_uri_parse(address.uri, &caller)
		   && em_span_equal_nocase(caller.host, listed.host);
}

static bool is_listed_psap(em_span_t headers)
{
	em_values_t identities = em_values(headers, "P-Asserted-Identity");

	for(em_span_t asserted; em_values_next(&identities, &asserted);) {
		em_span_t psaps = em_span_z(em_scscf_settings.callback_psaps);

		for(em_span_t psap; em_list_next(&psaps, ',', &psap);)
			if(names(psap, asserted))
				return true;
	}
	return false;
}

/* The script may have turned the number that was called into a SIP identity. */
static bool is_within_window(sip_msg_t *msg)
{
	return !em_scscf_settings.callback_window || em_window_is_open(em_ruri(msg))
		   || em_window_is_open(em_span_of(&msg->first_line.u.request.uri));
}

static int verify(sip_msg_t *msg)
{
	if(!*em_scscf_settings.callback_psaps)
		return EM_OFF;
	if(!is_trusted_source(msg))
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
	em_edit_t edit = em_edit_begin(msg);

	em_edit_remove(&edit, "Priority");
	em_edit_commit(&edit);
	em_count(EM_COUNT_UNTRUSTED_CALLBACKS);
	/* A stranger must not be able to fill the log. */
	em_log_request(msg,
			verdict == EM_UNTRUSTED_SOURCE || verdict == EM_OFF ? L_INFO
																: L_NOTICE,
			"callback marking removed", cause_of(verdict));
}

/* A script may ask twice, and between the two look the user up. */
int em_is_psap_callback(sip_msg_t *msg)
{
	static msg_ctx_id_t asked;
	static int verdict;

	if(!em_is_initial(msg) || !is_marked(em_message_of(msg).headers))
		return EM_NO;
	if(verdict && msg_ctx_id_match(msg, &asked) == 1)
		return verdict;
	msg_ctx_id_set(msg, &asked);
	verdict = verify(msg);
	if(verdict == EM_YES)
		em_count(EM_COUNT_CALLBACKS);
	else
		remove_marking(msg, verdict);
	return verdict;
}
