/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The E-CSCF's start-up. */
#include "../../glue/next_hop.h"
#include "charging.h"
#include "ecscf.h"
#include "lookup.h"
#include "privacy.h"
#include "settings.h"

static bool init(void)
{
	if(!em_ecscf_settings_check())
		return false;
	em_next_hops_adopt("lrf_uri", em_ecscf_settings.lrf_uri);
	em_next_hops_adopt("eatf_uri", em_ecscf_settings.eatf_uri);
	return em_ecscf_charging_init() == 0 && em_ecscf_lookup_init() == 0;
}

const em_module_part_t em_ecscf_part = {.parameters = em_ecscf_parameters,
		.init = init,
		.bind = em_ecscf_privacy_start};
