/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "settings.h"

#include "../../glue/networks.h"
#include "../../glue/settings.h"
#include "../../sip/header.h"
#include "../../sip/registration.h"
#include "../../sip/uri.h"

#define MAX_EXPIRES (30 * 24 * 60 * 60)

em_scscf_settings_t em_scscf_settings = {
		.usrloc_table = "location",
		.sos_min_expires = 1,
		.sos_max_expires = 3600,
		.callback_sources = "",
		.callback_psaps = "",
};

/* clang-format off */
const param_export_t em_scscf_parameters[] = {
	EM_TEXT(em_scscf_settings, usrloc_table),
	EM_NUMBER(em_scscf_settings, sos_min_expires),
	EM_NUMBER(em_scscf_settings, sos_max_expires),
	EM_TEXT(em_scscf_settings, callback_sources),
	EM_TEXT(em_scscf_settings, callback_psaps),
	EM_NUMBER(em_scscf_settings, callback_unmarked),
	{0}
};
/* clang-format on */

static bool are_identities(em_span_t list)
{
	em_identity_t identity;

	for(em_span_t entry; em_list_next(&list, ',', &entry);)
		if(!em_uri_is_routable(entry) || !em_identity_parse(entry, &identity))
			return false;
	return true;
}

bool em_scscf_settings_check(void)
{
	const em_scscf_settings_t *s = &em_scscf_settings;
	bool ok = em_setting_require(*s->usrloc_table, "usrloc_table", "is empty");

	ok &= em_setting_in_range(
			"sos_max_expires", s->sos_max_expires, 1, MAX_EXPIRES);
	ok &= em_setting_in_range(
			"sos_min_expires", s->sos_min_expires, 1, s->sos_max_expires);
	ok &= em_setting_require(
			em_networks_are_valid(em_span_z(s->callback_sources)),
			"callback_sources", "each entry must be an IP address or network");
	ok &= em_setting_require(are_identities(em_span_z(s->callback_psaps)),
			"callback_psaps", "each entry must be a sip, sips or tel URI");
	ok &= em_setting_require(!*s->callback_psaps || *s->callback_sources,
			"callback_psaps", "needs callback_sources");
	ok &= em_setting_require(!*s->callback_sources || *s->callback_psaps,
			"callback_sources", "needs callback_psaps");
	ok &= em_setting_require(
			!s->callback_unmarked
					|| (*s->callback_sources && em_settings.callback_window),
			"callback_unmarked", "needs callback_sources and callback_window");
	return ok;
}
