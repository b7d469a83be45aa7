/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whom the LRF tells where callers are. */
#ifndef EM_ROLES_LRF_TRUST_H
#define EM_ROLES_LRF_TRUST_H

#include "../../glue/kamailio.h"

/* Whether it came from an address of one of lrf_ecscfs, or from this node. */
bool em_lrf_is_from_ecscf(const sip_msg_t *msg);

#endif
