/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lrf.h"

int em_lrf_lookup(sip_msg_t *msg, str *route)
{
	(void)msg;
	(void)route;
	return EM_OFF;
}

int em_lrf_select_psaps(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

int em_lrf_charging(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

int em_lrf_assign_keys(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

int em_lrf_add_location(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

int em_lrf_redirect(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

void em_rpc_keys(rpc_t *rpc, void *context)
{
	(void)rpc;
	(void)context;
}

const em_part_t em_lrf_part = {.parameters = (const param_export_t[]){{0}}};
