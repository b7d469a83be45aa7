/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "settings.h"

#include "../../glue/settings.h"
#include "../../sip/header.h"

#include <limits.h>
#include <unistr.h>

#define MAX_TEXT 200
#define MIN_TIMEOUT_MS 100
#define MAX_TIMEOUT_MS 600000

em_pcscf_settings_t em_pcscf_settings = {
		.ecscfs = "",
		.ibcfs = "",
		.silence_timeout = 1500,
		.ring_timeout = 30000,
		.retry_on = "",
		.uri = "",
		.secret = "",
		.plmns = "",
		.unregistered = 1,
		.priority = "",
		.reason = "Emergency call: try another way",
		.ask_registration = 1,
};

/* clang-format off */
#define TEXT(name) {"pcscf_" #name, PARAM_STRING, &em_pcscf_settings.name}
#define NUMBER(name) {"pcscf_" #name, PARAM_INT, &em_pcscf_settings.name}

const param_export_t em_pcscf_parameters[] = {
	TEXT(ecscfs),
	NUMBER(ecscf_set),
	TEXT(ibcfs),
	NUMBER(silence_timeout),
	NUMBER(ring_timeout),
	NUMBER(give_up_timeout),
	TEXT(retry_on),
	TEXT(uri),
	TEXT(secret),
	TEXT(plmns),
	NUMBER(unregistered),
	TEXT(priority),
	TEXT(reason),
	NUMBER(ask_registration),
	NUMBER(any_port),
	NUMBER(charging),
	{0}
};
/* clang-format on */

bool em_pcscf_next_plmn(em_span_t *list, em_plmn_t *plmn)
{
	return em_plmn_parse(em_span_trim(em_span_cut(list, ',')), plmn)
		   && plmn->mnc != EM_ANY_MNC;
}

static bool are_plmns(em_span_t list)
{
	em_plmn_t plmn;

	while(list.len)
		if(!em_pcscf_next_plmn(&list, &plmn))
			return false;
	return true;
}

static bool are_failures(em_span_t list)
{
	uint64_t status;

	for(em_span_t item; em_list_next(&list, ',', &item);)
		if(item.len != 3 || !em_span_to_uint(item, 10, &status) || status < 400
				|| status > 699)
			return false;
	return true;
}

static bool is_plain_xml_text(const char *text)
{
	size_t len = strlen(text);

	return len <= MAX_TEXT && !strpbrk(text, "&<>")
		   && !u8_check((const uint8_t *)text, len);
}

bool em_pcscf_settings_check(void)
{
	const em_pcscf_settings_t *s = &em_pcscf_settings;
	bool ok = em_setting_are_sip_uris("pcscf_ecscfs", s->ecscfs);

	ok &= em_setting_are_sip_uris("pcscf_ibcfs", s->ibcfs);
	ok &= em_setting_in_range("pcscf_ecscf_set", s->ecscf_set, 0, INT_MAX);
	ok &= em_setting_in_range("pcscf_silence_timeout", s->silence_timeout,
			MIN_TIMEOUT_MS, MAX_TIMEOUT_MS);
	ok &= em_setting_in_range("pcscf_ring_timeout", s->ring_timeout,
			MIN_TIMEOUT_MS, MAX_TIMEOUT_MS);
	ok &= em_setting_is_sip_uri("pcscf_uri", s->uri);
	ok &= em_setting_require(strlen(s->uri) <= MAX_TEXT, "pcscf_uri",
			"is longer than 200 bytes");
	ok &= em_setting_is_secret("pcscf_secret", s->secret);
	ok &= em_setting_is_paced("pcscf_give_up_timeout", s->give_up_timeout);
	ok &= em_setting_require(are_failures(em_span_z(s->retry_on)),
			"pcscf_retry_on",
			"must be status codes from 400 to 699, with commas between");
	ok &= em_setting_require(are_plmns(em_span_z(s->plmns)), "pcscf_plmns",
			"must be like \"001-01,001-002\"");
	ok &= em_setting_is_esnet("pcscf_priority", s->priority);
	ok &= em_setting_require(is_plain_xml_text(s->reason), "pcscf_reason",
			"must be up to 200 bytes of UTF-8 without &, < or >");
	return ok;
}
