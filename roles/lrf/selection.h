/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which PSAPs the LRF names, and in what order (24.229 5.12.2 step 2). They are
 * the call's targets, of which the LRF tries none. */
#ifndef EM_ROLES_LRF_SELECTION_H
#define EM_ROLES_LRF_SELECTION_H

#include "../../glue/lookup/asking.h"
#include "../../tables/keys.h"

/* The role of a call at the LRF, and what it does with LoST's answer. */
extern const em_role_t em_lrf_role;
em_resume_t em_lrf_on_resume;

/* Decides, once. A stranger must not learn what callers.csv says of somebody,
 * so that is only used for an E-CSCF. */
void em_lrf_select(sip_msg_t *request, em_call_t *call, bool for_ecscf);
/* The keys of that gateway's row, else of its PSAP's first row that has any. */
void em_lrf_pool_of(const em_target_t *target, em_pool_t *pool);

#endif
