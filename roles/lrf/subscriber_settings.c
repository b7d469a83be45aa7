/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "subscriber_settings.h"

em_subscriber_settings_t em_subscriber_settings = {.lrf_check_interval = 5};

/* clang-format off */
const param_export_t em_subscriber_parameters[] = {
	EM_NUMBER(em_subscriber_settings, lrf_subscribe_per_call),
	EM_NUMBER(em_subscriber_settings, lrf_check_interval),
	{0}
};
/* clang-format on */

bool em_subscriber_settings_check(void)
{
	return em_setting_in_range("lrf_check_interval",
			em_subscriber_settings.lrf_check_interval, 1, 86400);
}
