/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "settings.h"

#include "../../routing/shed_filter.h"

em_shed_settings_t em_shed_settings = {
		.shed_methods = "", .shed_except = "", .shed_above = 512 * 1024};

/* clang-format off */
const param_export_t em_shed_parameters[] = {
	EM_TEXT(em_shed_settings, shed_methods),
	EM_TEXT(em_shed_settings, shed_except),
	EM_NUMBER(em_shed_settings, shed_above),
	{0}
};
/* clang-format on */

bool em_shed_settings_check(void)
{
	const em_shed_settings_t *s = &em_shed_settings;
	bool ok =
			em_setting_in_range("shed_above", s->shed_above, 16384, INT32_MAX);

	ok &= em_setting_require(
			em_shed_methods_are_valid(em_span_z(s->shed_methods)),
			"shed_methods", "must be among " EM_SHED_METHODS);
	if(!em_shed_networks_are_valid(em_span_z(s->shed_except)))
		LM_WARN("shed_except has an entry that is no IP address or network, so "
				"only REGISTER is shed\n");
	return ok;
}
