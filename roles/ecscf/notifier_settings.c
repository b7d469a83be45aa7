/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "notifier_settings.h"

#include "../../glue/networks.h"

em_notifier_settings_t em_notifier_settings = {.dialog_subscribers = ""};

/* clang-format off */
const param_export_t em_notifier_parameters[] = {
	EM_TEXT(em_notifier_settings, dialog_subscribers),
	{0}
};
/* clang-format on */

bool em_notifier_settings_check(void)
{
	return em_setting_require(em_networks_are_valid(em_span_z(
									  em_notifier_settings.dialog_subscribers)),
			"dialog_subscribers",
			"must be addresses or networks, with commas between");
}
