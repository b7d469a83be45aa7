/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Follows the E-CSCFs' dialogs (24.229 5.12.3.1). */
#ifndef EM_ROLES_LRF_SUBSCRIBER_H
#define EM_ROLES_LRF_SUBSCRIBER_H

#include "../../../../core/rpc.h"

#include "../../glue/message.h"
#include "../../glue/part.h"

extern const em_module_part_t em_lrf_subscriber_part;

int em_lrf_subscribe(sip_msg_t *msg);
int em_lrf_handle_notify(sip_msg_t *msg);
void em_rpc_subscriptions(rpc_t *rpc, void *context);

#endif
