/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The emergency_ims.* RPC commands. */
#ifndef EM_GLUE_RPC_H
#define EM_GLUE_RPC_H

#include "../../../core/rpc.h"

void em_rpc_reload(rpc_t *rpc, void *context);
void em_rpc_status(rpc_t *rpc, void *context);
void em_rpc_psaps(rpc_t *rpc, void *context);
void em_rpc_disable(rpc_t *rpc, void *context);
void em_rpc_enable(rpc_t *rpc, void *context);
void em_rpc_names(rpc_t *rpc, void *context);
void em_rpc_route(rpc_t *rpc, void *context);

#endif
