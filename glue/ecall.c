/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ecall.h"

#include "../../../core/data_lump_rpl.h"
#include "../../../core/error.h"

#include "targets.h"

/* tm may keep the reply in shared memory, where Kamailio must not parse it. */
static em_message_t read_reply(const sip_msg_t *reply)
{
	em_span_t rest = em_span(reply->buf, reply->len);
	const char *start;
	const char *end;
	em_span_t line;

	em_span_cut(&rest, '\n');
	start = rest.s;
	do {
		end = rest.s;
		line = em_span_cut(&rest, '\n');
	} while(line.len && !em_span_is(line, "\r"));
	return (em_message_t){em_span_between(start, end), rest};
}

static bool acknowledges(const sip_msg_t *refusal)
{
	unsigned status = refusal->REPLY_STATUS;
	em_span_t body;

	if(status != 486 && status != 600 && status != 603)
		return false;
	body = read_reply(refusal).body;
	return em_span_find(body, EM_SPAN("EmergencyCallData.Control"))
		   && (em_span_find(body, EM_SPAN("received=\"true\""))
				   || em_span_find(body, EM_SPAN("received='true'")));
}

const sip_msg_t *em_ecall_acknowledgement(const tm_cell_t *t, em_call_t *call)
{
	em_span_t service = em_span_z(call->dialled.service.urn);

	if(!t || !em_span_take(&service, EM_SOS ".ecall"))
		return NULL;
	for(int i = 0; i < t->nr_of_outgoings; i++) {
		const sip_msg_t *reply = t->uac[i].reply;
		const em_target_t *target = em_target_of_branch(call, i);

		if(reply && reply != FAKED_REPLY && target
				&& em_hop_leads_to_psap(target->hop) && acknowledges(reply))
			return reply;
	}
	return NULL;
}

void em_ecall_pass_on(sip_msg_t *request, const sip_msg_t *acknowledgement)
{
	const em_span_t describing = EM_SPAN(
			"Call-Info,Content-Disposition,Content-ID,Reason,Retry-After");
	em_message_t reply = read_reply(acknowledgement);
	em_header_t header;

	while(em_header_next(&reply.headers, &header))
		if(em_header_is(&header, "Content-Type")
				|| em_list_has(describing, header.name))
			em_reply_add_header(request, header.line);
	add_lump_rpl(
			request, (char *)reply.body.s, (int)reply.body.len, LUMP_RPL_BODY);
	em_tm.t_reply(request, acknowledgement->REPLY_STATUS,
			error_text((int)acknowledgement->REPLY_STATUS));
}
