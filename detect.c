/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "detect.h"

#include "../../core/dset.h"
#include "../../core/script_cb.h"

#include "glue/call.h"
#include "glue/repair.h"

/* Kamailio 5.6 cannot parse some of the sos URNs that handsets send, and then
 * neither sanity nor tm takes the request. Mending the R-URI before the script
 * runs treats the INVITE, its CANCEL and its ACK alike. */
static int normalise_urn(sip_msg_t *msg, unsigned flags, void *unused)
{
	em_span_t ruri = em_ruri(msg);
	em_service_t service;
	str canonical;

	(void)flags;
	(void)unused;
	if(!em_service_parse(ruri, &service) || em_span_is(ruri, service.urn))
		return 1;
	canonical = em_str(em_span_z(service.urn));
	rewrite_uri(msg, &canonical);
	return 1;
}

int em_detect_init(void)
{
	if(em_repair_init() < 0)
		return -1;
	return register_script_cb(normalise_urn, PRE_SCRIPT_CB | REQUEST_CB, NULL);
}

int em_is_emergency_ruri(sip_msg_t *msg)
{
	em_dialled_t dialled;

	return em_is_request(msg) && em_is_emergency_uri(em_ruri(msg), &dialled)
				   ? EM_YES
				   : EM_NO;
}
