/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Registrations: their Path, the 200 OK that makes them, and their
 * Service-Route (24.229 5.2.2.1, 5.2.6.3.3). */
#include "registration.h"

#include "../../glue/aim.h"
#include "handset.h"
#include "pcscf.h"
#include "token.h"

#define MAX_SERVICE_ROUTES 16
#define YES_BESIDE_OTHER_KIND 2

/* 5.2.2.1 step 1 */
int em_pcscf_emerg_add_path(sip_msg_t *msg)
{
	em_edit_t edit;

	if(msg->REQ_METHOD != METHOD_REGISTER)
		return EM_NO;
	edit = em_edit_begin(msg);
	em_buf_printf(&edit.added, "Path: <%s>\r\n", em_pcscf_path(msg).s);
	return em_edit_commit(&edit);
}

/* tm matches a reply by its branch alone, and a handset can work that out. */
static bool comes_from_registrar(tm_cell_t *t, const sip_msg_t *reply)
{
	int branch = em_tm.t_gett_branch();
	struct ip_addr asked;

	if(branch < 0 || branch >= t->nr_of_outgoings)
		return false;
	su2ip_addr(&asked, &t->uac[branch].request.dst.to);
	if(ip_addr_cmp(&asked, &reply->rcv.src_ip))
		return true;
	LM_WARN("a registration is ignored: its 200 is not from %s\n",
			ip_addr2a(&asked));
	return false;
}

static bool has_kind(const em_flow_t *flow, bool emergency)
{
	em_ue_t ue = em_pcscf_ue(flow, EM_NO_SPAN, emergency);

	em_pcscf_ue_free(&ue);
	return ue.standing
		   == (emergency ? EM_EMERGENCY_REGISTERED : EM_NORMALLY_REGISTERED);
}

/* ims_usrloc_pcscf has one contact for a port, whatever the transport. */
static bool port_has_other_kind(sip_msg_t *request, em_span_t fields)
{
	em_flow_t flow = em_pcscf_flow_of(request);
	em_flow_t twin = flow;
	em_binding_t binding;

	em_binding_next(&fields, &binding);
	twin.transport = flow.transport == PROTO_UDP ? PROTO_TCP : PROTO_UDP;
	return has_kind(&flow, !binding.emergency)
		   || has_kind(&twin, !binding.emergency);
}

int em_pcscf_learn_registration(sip_msg_t *msg)
{
	tm_cell_t *t = em_transaction();
	sip_msg_t *request = t ? t->uas.request : NULL;
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);
	int result = EM_YES;

	if(!request || request->REQ_METHOD != METHOD_REGISTER || em_is_request(msg)
			|| msg->REPLY_STATUS / 100 != 2 || !comes_from_registrar(t, msg))
		return EM_NO;
	if(!em_store_is_ready()) {
		LM_ERR("a registration is ignored: parameter htable names no table\n");
		return EM_OFF;
	}
	if(!em_binding_write(em_message_of(request).headers,
			   em_message_of(msg).headers, em_pcscf_path(request),
			   (uint64_t)time(NULL), &fields))
		return EM_MISSING;
	if(fields.failed || !em_pcscf_remember(request, em_buf_span(&fields))) {
		LM_ERR("out of memory: a registration is not remembered\n");
		result = EM_NO_MEMORY;
	} else if(port_has_other_kind(request, em_buf_span(&fields))) {
		result = YES_BESIDE_OTHER_KIND;
	}
	em_buf_free(&fields);
	return result;
}

static int follow(sip_msg_t *request, const em_binding_t *binding)
{
	em_values_t values = em_values(binding->fields, "Service-Route");
	em_span_t routes[MAX_SERVICE_ROUTES];
	em_address_t address;
	size_t count = 0;

	for(em_span_t value;
			count < EM_COUNT(routes) && em_values_next(&values, &value);)
		if(em_address_parse(value, &address))
			routes[count++] = address.uri;
	if(count && !em_aim(request, EM_NO_SPAN, routes, count))
		return EM_NO_MEMORY;
	return em_remove_header(request, "Route");
}

/* 5.2.6.3.3 step 2 */
int em_pcscf_emerg_service_route(sip_msg_t *msg)
{
	em_ue_t ue = em_pcscf_sender(msg, false);
	int result = ue.standing == EM_NORMALLY_REGISTERED
						 ? follow(msg, &ue.binding)
						 : EM_NO;

	em_pcscf_ue_free(&ue);
	return result;
}
