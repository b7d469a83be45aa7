/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LRF's start-up. */
#include "../../glue/next_hop.h"
#include "briefing.h"
#include "keeper.h"
#include "ledger.h"
#include "lrf.h"
#include "pools.h"
#include "selection.h"
#include "settings.h"

static bool init(void)
{
	if(!em_lrf_settings_check())
		return false;
	if(!em_lrf_settings.lrf)
		return true;
	em_next_hops_adopt("lrf_ecscfs", em_lrf_settings.lrf_ecscfs);
	em_lookup_divert(&em_lrf_role, em_lrf_on_resume);
	return em_setting_require(
			em_ledger_init() && em_lrf_pools_init() && em_keeper_init(), "lrf",
			"there is no memory for it");
}

static bool bind_store(void)
{
	if(!em_lrf_settings.lrf)
		return true;
	if(!em_setting_require(
			   em_store_is_ready(), "lrf", "needs the table that htable names"))
		return false;
	em_keeper_restore();
	em_briefing_begin();
	return true;
}

const em_module_part_t em_lrf_part = {.parameters = em_lrf_parameters,
		.init = init,
		.bind = bind_store,
		.fork = em_keeper_fork};
