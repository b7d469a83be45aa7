/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "record_route.h"

#include "../../../modules/rr/api.h"

static rr_api_t rr;

bool em_record_route_init(void)
{
	return !module_loaded("rr") || load_rr_api(&rr) == 0;
}

int em_record_route_add(sip_msg_t *request, em_span_t parameter)
{
	str text = em_str(parameter);

	if(!rr.add_rr_param)
		return EM_OFF;
	return rr.add_rr_param(request, &text) == 0 ? EM_YES : EM_NO_MEMORY;
}
