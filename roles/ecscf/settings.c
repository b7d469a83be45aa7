/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "settings.h"

#include "../../sip/identity.h"
#include "../../sip/redirect.h"
#include "../../sip/uri.h"

em_ecscf_settings_t em_ecscf_settings = {
		.test_psap = "",
		.lrf_uri = "",
		.lrf_headers =
				"P-Asserted-Identity,Geolocation,Geolocation-Routing,body",
		.loc_src = "",
		.eatf_uri = "",
		.eatf_return_uri = "",
		.refused_methods = "",
		.pai_domain = "",
		.ioi = "",
		.asserted_service = "",
		.callback_uri = "",
		.oli = "",
};

/* clang-format off */
const param_export_t em_ecscf_parameters[] = {
	EM_TEXT(em_ecscf_settings, test_psap),
	EM_NUMBER(em_ecscf_settings, add_location),
	EM_TEXT(em_ecscf_settings, lrf_uri),
	EM_TEXT(em_ecscf_settings, lrf_headers),
	EM_TEXT(em_ecscf_settings, loc_src),
	EM_TEXT(em_ecscf_settings, eatf_uri),
	EM_TEXT(em_ecscf_settings, eatf_return_uri),
	EM_NUMBER(em_ecscf_settings, lrf_timeout),
	EM_NUMBER(em_ecscf_settings, eatf_timeout),
	EM_NUMBER(em_ecscf_settings, failover_on_6xx),
	EM_NUMBER(em_ecscf_settings, edit_late_answers),
	EM_TEXT(em_ecscf_settings, refused_methods),
	EM_TEXT(em_ecscf_settings, pai_domain),
	EM_TEXT(em_ecscf_settings, ioi),
	EM_TEXT(em_ecscf_settings, asserted_service),
	EM_TEXT(em_ecscf_settings, callback_uri),
	EM_NUMBER(em_ecscf_settings, mark_cpc),
	EM_TEXT(em_ecscf_settings, oli),
	EM_NUMBER(em_ecscf_settings, suppress_identity),
	EM_NUMBER(em_ecscf_settings, suppress_location),
	EM_NUMBER(em_ecscf_settings, session_expires),
	{0}
};
/* clang-format on */

static bool check_detours(const em_ecscf_settings_t *s)
{
	bool ok = em_setting_is_sip_uri("lrf_uri", s->lrf_uri);
	em_error_t error;

	ok &= em_setting_is_sip_uri("eatf_uri", s->eatf_uri);
	ok &= em_setting_is_sip_uri("eatf_return_uri", s->eatf_return_uri);
	ok &= em_setting_require(!*s->eatf_uri || *s->eatf_return_uri, "eatf_uri",
			"needs eatf_return_uri");
	ok &= em_setting_is_token("loc_src", s->loc_src);
	if(em_embedded_check_allowed(em_span_z(s->lrf_headers), &error) < 0)
		ok = em_setting_require(false, "lrf_headers", error.text);
	ok &= em_setting_is_timeout("lrf_timeout", s->lrf_timeout);
	ok &= em_setting_is_timeout("eatf_timeout", s->eatf_timeout);
	return ok;
}

static bool is_callback_template(const char *template)
{
	char storage[256];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));

	return em_callback_uri_write(em_span_z(template), 0, &uri) && !uri.failed
		   && em_uri_is_routable(em_buf_span(&uri));
}

static bool refuses_calls(const char *methods)
{
	static const char *const needed[] = {"INVITE", "ACK", "CANCEL", "BYE"};

	for(size_t i = 0; i < EM_COUNT(needed); i++)
		if(em_list_has(em_span_z(methods), em_span_z(needed[i])))
			return true;
	return false;
}

static bool check_policy(const em_ecscf_settings_t *s)
{
	bool ok = true;

	ok &= em_setting_require(!refuses_calls(s->refused_methods),
			"refused_methods", "INVITE, ACK, CANCEL and BYE cannot be refused");
	ok &= em_setting_is_sip_uri("test_psap", s->test_psap);
	ok &= em_setting_require(!em_uri_same_target(em_span_z(s->test_psap),
									 em_span_z(em_settings.default_psap)),
			"test_psap", "must not be a real PSAP, as default_psap is");
	ok &= em_setting_is_token("pai_domain", s->pai_domain);
	ok &= em_setting_is_token("ioi", s->ioi);
	ok &= em_setting_is_token("asserted_service", s->asserted_service);
	ok &= em_setting_require(
			!*s->callback_uri || is_callback_template(s->callback_uri),
			"callback_uri", "must be a URI that holds " EM_CALLBACK_DIGITS);
	ok &= em_setting_require(
			!*s->oli
					|| (strlen(s->oli) == 2
							&& strspn(s->oli, "0123456789") == 2),
			"oli", "must be two digits");
	ok &= em_setting_require(!*s->oli || s->mark_cpc, "oli", "needs mark_cpc");
	ok &= !s->session_expires
		  || em_setting_in_range("session_expires", s->session_expires,
				  EM_SHORTEST_SESSION, EM_LONGEST_SESSION);
	return ok;
}

bool em_ecscf_settings_check(void)
{
	bool ok = check_detours(&em_ecscf_settings);

	ok &= check_policy(&em_ecscf_settings);
	return ok;
}
