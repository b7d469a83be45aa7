/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "server_settings.h"

#include "../../glue/networks.h"
#include "../../glue/settings.h"

em_lrf_server_settings_t em_lrf_server_settings = {.psap_networks = ""};

/* clang-format off */
const param_export_t em_lrf_server_parameters[] = {
	EM_TEXT(em_lrf_server_settings, psap_networks),
	{0}
};
/* clang-format on */

bool em_lrf_server_settings_check(void)
{
	em_span_t networks = em_span_z(em_lrf_server_settings.psap_networks);

	return em_setting_require(em_networks_are_valid(networks), "psap_networks",
			"each entry must be an IP address or a network");
}
