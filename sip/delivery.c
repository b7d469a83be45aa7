/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "delivery.h"

static const char *const names[] = {"ims", "sip", "plain"};

bool em_delivery_parse(em_span_t text, em_delivery_t *delivery)
{
	*delivery = EM_DELIVERY_IMS;
	for(size_t i = 0; i < EM_COUNT(names); i++)
		if(em_span_is(text, names[i]))
			*delivery = (em_delivery_t)i;
	return !text.len || em_span_is(text, names[*delivery]);
}

const char *em_delivery_name(em_delivery_t delivery)
{
	return names[delivery];
}

em_delivery_t em_delivery_after(em_delivery_t refused, int status)
{
	if(status == 415) /* Unsupported Media Type */
		return EM_DELIVERY_PLAIN;
	if(status == 416 && refused == EM_DELIVERY_IMS) /* Unsupported URI Scheme */
		return EM_DELIVERY_SIP;
	return refused;
}
