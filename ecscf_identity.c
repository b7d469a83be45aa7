/* SPDX-License-Identifier: GPL-2.0-or-later */
/* P-Asserted-Identity: steps 11 and 12, the LRF's reference number, and the
 * emergency number in responses. */
#include "ecscf.h"

#include "glue/settings.h"
#include "sip/identity.h"

#define PAI "P-Asserted-Identity"

/* Step 11 */
int em_ecscf_callback_number(sip_msg_t *msg)
{
	em_span_t headers = em_message_of(msg).headers;
	char storage[260];
	em_buf_t identity = em_buf_fixed(storage, sizeof(storage));
	em_call_t *call;
	uint32_t digits;

	if(!*em_settings.callback_uri)
		return EM_OFF;
	if(!em_is_initial(msg) || em_header_value(headers, PAI).len)
		return EM_NO;
	if(!em_device_from_contact(headers, &digits)
			&& !em_device_from_preferred_identity(headers, &digits))
		return EM_MISSING;
	call = em_call_open(msg);
	if(!call)
		return EM_NO_MEMORY;
	em_buf_add_char(&identity, '<');
	em_callback_uri_write(
			em_span_z(em_settings.callback_uri), digits, &identity);
	em_buf_add_char(&identity, '>');
	call->callback_identity = em_buf_span(&identity);
	return em_call_keep(call, &call->callback_identity) ? EM_YES : EM_NO_MEMORY;
}

/* Steps 1c and 12 */
int em_ecscf_mark_cpc(sip_msg_t *msg)
{
	em_call_t *call;

	if(!em_settings.mark_cpc)
		return EM_OFF;
	if(!em_is_initial(msg))
		return EM_NO;
	call = em_call_open(msg);
	if(!call)
		return EM_NO_MEMORY;
	call->mark_cpc = true;
	return EM_YES;
}

static void add_identity(em_edit_t *edit, em_span_t identity, bool marked)
{
	em_buf_add_z(&edit->added, PAI ": ");
	if(marked)
		em_identity_write_marked(
				identity, em_span_z(em_settings.oli), &edit->added);
	else
		em_buf_add_one_line(&edit->added, identity);
	em_buf_add_z(&edit->added, "\r\n");
}

static void replace_identities(em_edit_t *edit, em_span_t headers, bool marked)
{
	em_values_t identities = em_values(headers, PAI);
	em_span_t identity;

	while(em_values_next(&identities, &identity))
		add_identity(edit, identity, marked);
	if(!edit->added.failed)
		em_edit_remove(edit, PAI);
}

void em_ecscf_edit_identity(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target)
{
	bool marked = call->mark_cpc && target->hop != EM_HOP_LRF;

	/* 5.11.3 step c. A PSAP can trade a reference number for the location. */
	if(em_header_value(target->embedded, PAI).len
			&& !call->session.hide_location) {
		replace_identities(edit, target->embedded, marked);
	} else if(call->callback_identity.len && target->hop != EM_HOP_EATF) {
		em_edit_remove(edit, PAI); /* an empty one */
		add_identity(edit, call->callback_identity, marked);
	} else if(marked) {
		replace_identities(edit, edit->received.headers, marked);
	}
}

/* With no state, a reply comes from a PSAP if it was called as one. */
static bool number_without_state(sip_msg_t *reply, em_number_t *number)
{
	const tm_cell_t *t = em_transaction();
	sip_msg_t *request = t ? t->uas.request : NULL;
	em_dialled_t dialled;

	if(!(request && em_is_emergency_uri(em_ruri(request), &dialled))
			&& !em_is_emergency_uri(em_to_uri(reply), &dialled))
		return false;
	*number = em_emergency_number(&dialled, NULL);
	return true;
}

static void add_number(em_edit_t *edit, const em_number_t *number)
{
	bool as_sip = *em_settings.pai_domain;
	em_buf_t *line = &edit->added;

	em_buf_add_z(line, as_sip ? PAI ": <sip:" : PAI ": <tel:");
	for(const char *digit = number->digits; *digit; digit++)
		em_buf_add(line, *digit == '#' ? EM_SPAN("%23") : em_span(digit, 1));
	if(as_sip)
		em_buf_printf(line, "@%s;user=phone", em_settings.pai_domain);
	em_buf_add_z(line, ">\r\n");
}

int em_rewrite_emergency_pai(sip_msg_t *msg)
{
	const em_call_t *call = em_call_find();
	em_number_t number;
	em_edit_t edit;

	if(em_is_request(msg) || msg->REPLY_STATUS >= 300
			|| (call && call->from_psap))
		return EM_NO;
	if(call && call->session.number.digits[0])
		number = call->session.number;
	else if(!number_without_state(msg, &number))
		return EM_MISSING;
	edit = em_edit_begin(msg);
	em_edit_remove_all(
			&edit, (const char *const[]){"P-Preferred-Identity", PAI, NULL});
	add_number(&edit, &number);
	return em_edit_commit(&edit);
}
