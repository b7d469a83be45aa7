/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "identity.h"

#include "../../sip/identity.h"
#include "settings.h"

#define PAI "P-Asserted-Identity"

static void add_identity(em_edit_t *edit, em_span_t identity, bool marked)
{
	em_buf_add_z(&edit->added, PAI ": ");
	if(marked)
		em_identity_write_marked(
				identity, em_span_z(em_ecscf_settings.oli), &edit->added);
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
	/* RFC 8224: they vouch for an identity that is no longer there. */
	static const char *const signatures[] = {"Identity", "Identity-Info", NULL};
	bool marked = call->mark_cpc && target->hop != EM_HOP_LRF;

	/* 5.11.3 step c. A PSAP can trade a reference number for the location. */
	if(em_header_value(target->embedded, PAI).len
			&& !call->session.hide_location) {
		replace_identities(edit, target->embedded, marked);
		em_edit_withhold(edit, signatures);
	} else if(call->callback_identity.len && target->hop != EM_HOP_EATF) {
		em_edit_remove(edit, PAI); /* an empty one */
		add_identity(edit, call->callback_identity, marked);
		em_edit_withhold(edit, signatures);
	} else if(marked) {
		replace_identities(edit, edit->received.headers, marked);
	}
}

/* With no state, a reply comes from a PSAP if it was called as one. */
bool em_ecscf_number_without_state(sip_msg_t *reply, em_number_t *number)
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

void em_ecscf_edit_reply_identity(em_edit_t *edit, const em_number_t *number)
{
	bool as_sip = *em_ecscf_settings.pai_domain;
	em_buf_t *line = &edit->added;

	em_edit_remove_all(
			edit, (const char *const[]){"P-Preferred-Identity", PAI, NULL});
	em_buf_add_z(line, as_sip ? PAI ": <sip:" : PAI ": <tel:");
	for(const char *digit = number->digits; *digit; digit++)
		em_buf_add(line, *digit == '#' ? EM_SPAN("%23") : em_span(digit, 1));
	if(as_sip)
		em_buf_printf(line, "@%s;user=phone", em_ecscf_settings.pai_domain);
	em_buf_add_z(line, ">\r\n");
}
