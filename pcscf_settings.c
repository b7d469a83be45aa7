/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The P-CSCF's parameters, counters and start-up. */
#include "pcscf.h"

#include "../../core/counters.h"

#include "glue/settings.h"
#include "sip/uri.h"

#include <limits.h>
#include <unistr.h>

#define MAX_TEXT 200
#define MIN_SECRET 16
#define MIN_TIMEOUT_MS 100
#define MAX_TIMEOUT_MS 600000

em_pcscf_settings_t em_pcscf_settings = {
		.ecscfs = "",
		.silence_timeout = 1500,
		.ring_timeout = 30000,
		.uri = "",
		.secret = "",
		.plmns = "",
		.unregistered = 1,
		.priority = "",
		.reason = "Emergency call: try another way",
		.ask_registration = 1,
};

static counter_handle_t handles[EM_PCSCF_COUNTERS];

/* clang-format off */
static counter_def_t counters[] = {
	{.handle = &handles[EM_PCSCF_CALLS], .name = "pcscf_calls",
			.descr = "emergency requests for which an E-CSCF was sought"},
	{.handle = &handles[EM_PCSCF_FAILOVERS], .name = "pcscf_failovers",
			.descr = "attempts made because the E-CSCF before failed"},
	{.handle = &handles[EM_PCSCF_REDIRECTED], .name = "pcscf_redirected",
			.descr = "emergency requests answered with 380"},
	{0}
};
/* clang-format on */

void em_pcscf_count(em_pcscf_counter_t counter)
{
	counter_inc(handles[counter]);
}

bool em_pcscf_next_plmn(em_span_t *list, em_cell_t *plmn)
{
	em_span_t rest = *list;
	em_span_t network = em_span_trim(em_span_cut(&rest, ','));
	em_span_t country = em_span_cut(&network, '-');
	uint64_t mcc;
	uint64_t mnc;

	if(country.len != 3 || network.len < 2 || network.len > 3
			|| !em_span_to_uint(country, 10, &mcc)
			|| !em_span_to_uint(network, 10, &mnc))
		return false;
	*plmn = (em_cell_t){.mcc = (uint16_t)mcc, .mnc = (uint16_t)mnc};
	*list = rest;
	return true;
}

static bool are_plmns(em_span_t list)
{
	em_cell_t plmn;

	while(list.len)
		if(!em_pcscf_next_plmn(&list, &plmn))
			return false;
	return true;
}

static bool are_sip_uris(em_span_t list)
{
	size_t count = 0;
	em_uri_t uri;

	for(em_span_t item; em_list_next(&list, ',', &item); count++)
		if(!em_uri_is_routable(item) || !em_uri_parse(item, &uri)
				|| uri.scheme == EM_URI_TEL)
			return false;
	return count < EM_MAX_TARGETS;
}

static bool is_plain_xml_text(const char *text)
{
	size_t len = strlen(text);

	return len <= MAX_TEXT && !strpbrk(text, "&<>")
		   && !u8_check((const uint8_t *)text, len);
}

static bool check(const em_pcscf_settings_t *s)
{
	bool ok = em_setting_require(are_sip_uris(em_span_z(s->ecscfs)),
			"pcscf_ecscfs",
			"must be up to 15 sip or sips URIs, with commas between");

	ok &= em_setting_in_range("pcscf_ecscf_set", s->ecscf_set, 0, INT_MAX);
	ok &= em_setting_in_range("pcscf_silence_timeout", s->silence_timeout,
			MIN_TIMEOUT_MS, MAX_TIMEOUT_MS);
	ok &= em_setting_in_range("pcscf_ring_timeout", s->ring_timeout,
			MIN_TIMEOUT_MS, MAX_TIMEOUT_MS);
	ok &= em_setting_is_sip_uri("pcscf_uri", s->uri);
	ok &= em_setting_require(strlen(s->uri) <= MAX_TEXT, "pcscf_uri",
			"is longer than 200 bytes");
	ok &= em_setting_require(!*s->secret || strlen(s->secret) >= MIN_SECRET,
			"pcscf_secret", "must have at least 16 characters");
	ok &= em_setting_require(are_plmns(em_span_z(s->plmns)), "pcscf_plmns",
			"must be like \"001-01,001-002\"");
	ok &= em_setting_is_esnet("pcscf_priority", s->priority);
	ok &= em_setting_require(is_plain_xml_text(s->reason), "pcscf_reason",
			"must be up to 200 bytes of UTF-8 without &, < or >");
	return ok;
}

bool em_pcscf_init(void)
{
	return check(&em_pcscf_settings)
		   && counter_register_array("emergency_ims", counters) == 0
		   && em_pcscf_flow_init() && em_pcscf_registration_init()
		   && em_pcscf_ecscf_init() && em_pcscf_reply_init();
}
