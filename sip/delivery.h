/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The form in which a PSAP can take a call. Each is plainer than the last. */
#ifndef EM_SIP_DELIVERY_H
#define EM_SIP_DELIVERY_H

#include "../base/span.h"

typedef enum
{
	EM_DELIVERY_IMS,  /* the URN as the Request-URI, and the PSAP in Route */
	EM_DELIVERY_SIP,  /* the PSAP's URI as the Request-URI */
	EM_DELIVERY_PLAIN /* that, and only the SDP as the body */
} em_delivery_t;

/* "ims", "sip" or "plain"; empty is the first. */
bool em_delivery_parse(em_span_t text, em_delivery_t *delivery);
const char *em_delivery_name(em_delivery_t delivery);
/* The form that would mend this refusal; the same one if none would. */
em_delivery_t em_delivery_after(em_delivery_t refused, int status);

#endif
