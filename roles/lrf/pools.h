/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the admin is told of the pools of keys. */
#ifndef EM_ROLES_LRF_POOLS_H
#define EM_ROLES_LRF_POOLS_H

#include "../../../../core/rpc.h"

#include "../../glue/call.h"

bool em_lrf_pools_init(void);
/* Counts and logs it. Raises the alarm too, once a minute for each PSAP. */
void em_lrf_report_exhausted(const em_call_t *call, const em_target_t *target);
void em_rpc_keys(rpc_t *rpc, void *context);

#endif
