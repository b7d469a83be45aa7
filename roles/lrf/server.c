/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "server.h"

int em_lrf_serve_location(sip_msg_t *msg)
{
	(void)msg;
	return EM_OFF;
}

const em_part_t em_lrf_server_part = {
		.parameters = (const param_export_t[]){{0}}};
