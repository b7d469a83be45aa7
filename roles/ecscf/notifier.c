/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "notifier.h"

int em_ecscf_handle_subscribe(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

void em_rpc_subscribers(rpc_t *rpc, void *context)
{
	(void)rpc;
	(void)context;
}

const em_part_t em_ecscf_notifier_part = {
		.parameters = (const param_export_t[]){{0}}};
