/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The P-CSCF's start-up. */
#include "handset.h"
#include "pcscf.h"
#include "selection.h"
#include "settings.h"

static bool init(void)
{
	return em_pcscf_settings_check() && em_pcscf_handsets_init()
		   && em_pcscf_selection_init();
}

const em_module_part_t em_pcscf_part = {
		.parameters = em_pcscf_parameters, .init = init};
