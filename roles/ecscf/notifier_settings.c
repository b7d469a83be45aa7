/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "notifier_settings.h"

#include "../../glue/networks.h"

em_notifier_settings_t em_notifier_settings = {
		.dialog_subscribers = "", .ended_calls = 4096};

/* clang-format off */
const param_export_t em_notifier_parameters[] = {
	EM_NUMBER(em_notifier_settings, dialog_events),
	EM_TEXT(em_notifier_settings, dialog_subscribers),
	EM_NUMBER(em_notifier_settings, ended_calls),
	{0}
};
/* clang-format on */

bool em_notifier_settings_check(void)
{
	bool ok = em_setting_in_range(
			"ended_calls", em_notifier_settings.ended_calls, 1, 100000);

	ok &= em_setting_require(em_networks_are_valid(em_span_z(
									 em_notifier_settings.dialog_subscribers)),
			"dialog_subscribers",
			"must be addresses or networks, with commas between");
	return ok;
}
