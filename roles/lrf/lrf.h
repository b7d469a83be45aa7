/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LRF's script functions (24.229 5.12.2). */
#ifndef EM_ROLES_LRF_LRF_H
#define EM_ROLES_LRF_LRF_H

#include "../../glue/message.h"
#include "../../glue/part.h"

extern const em_module_part_t em_lrf_part;

int em_lrf_await_keys(sip_msg_t *msg, str *route);
int em_lrf_lookup(sip_msg_t *msg, str *route);
int em_lrf_select_psaps(sip_msg_t *msg);
int em_lrf_charging(sip_msg_t *msg);
int em_lrf_assign_keys(sip_msg_t *msg);
int em_lrf_add_location(sip_msg_t *msg);
int em_lrf_redirect(sip_msg_t *msg);

#endif
