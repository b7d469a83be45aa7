/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "subscriber.h"

int em_lrf_subscribe(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

int em_lrf_handle_notify(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

void em_rpc_subscriptions(rpc_t *rpc, void *context)
{
	(void)rpc;
	(void)context;
}

const em_part_t em_lrf_subscriber_part = {
		.parameters = (const param_export_t[]){{0}}};
