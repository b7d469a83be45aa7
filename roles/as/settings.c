/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The application server's parameters. */
#include "../../glue/settings.h"
#include "../../sip/plmn.h"
#include "as.h"

em_as_settings_t em_as_settings = {
		.home_networks = "", .as_priority = "", .as_ring_timeout = 3000};

/* clang-format off */
static const param_export_t parameters[] = {
	EM_TEXT(em_as_settings, home_networks),
	EM_TEXT(em_as_settings, as_priority),
	EM_NUMBER(em_as_settings, as_ring_timeout),
	{0}
};
/* clang-format on */

static bool are_networks(em_span_t list)
{
	em_plmn_t plmn;

	for(em_span_t entry; em_list_next(&list, ',', &entry);) {
		bool is_name = false;

		for(size_t i = 0; i < entry.len; i++)
			is_name |= em_is_alpha(entry.s[i]);
		if(!is_name && !em_plmn_parse(entry, &plmn))
			return false;
	}
	return true;
}

static bool check(void)
{
	bool ok = em_setting_require(
			are_networks(em_span_z(em_as_settings.home_networks)),
			"home_networks", "each entry must be MCC-MNC, MCC or a name");

	ok &= em_setting_is_esnet("as_priority", em_as_settings.as_priority);
	ok &= em_setting_is_timeout(
			"as_ring_timeout", em_as_settings.as_ring_timeout);
	return ok;
}

const em_module_part_t em_as_part = {.parameters = parameters, .init = check};
