/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells LRFs of the state of dialogs (24.229 5.11.4). */
#ifndef EM_ROLES_ECSCF_NOTIFIER_H
#define EM_ROLES_ECSCF_NOTIFIER_H

#include "../../../../core/rpc.h"

#include "../../glue/message.h"
#include "../../glue/part.h"

extern const em_module_part_t em_ecscf_notifier_part;

int em_ecscf_handle_subscribe(sip_msg_t *msg);
void em_rpc_subscribers(rpc_t *rpc, void *context);

#endif
