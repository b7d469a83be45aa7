/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The edge of the trust domain (24.229 4.4, 5.2.1), for requests and replies.
 */
#include "../../glue/call.h"
#include "../../sip/privacy.h"
#include "../../sip/screen.h"
#include "../../sip/uri.h"
#include "handset.h"
#include "pcscf.h"

#define PAI "P-Asserted-Identity"
#define MAX_SHORT_NUMBER 6

/* Spoiling the name where it stands needs no memory, so even then no forged
 * header gets through. From is left: without it there is no call. */
static void spoil(const em_header_t *header)
{
	if(!em_header_is(header, "From"))
		*(char *)header->name.s = 'X';
}

/* A P-CSCF with IPsec makes its associations from the REGISTER's headers. */
static bool screen(sip_msg_t *msg, const em_header_t *header, em_buf_t *line)
{
	return em_screen_from_ue(header, line)
		   || (em_is_request(msg) && msg->REQ_METHOD != METHOD_REGISTER
				   && em_screen_first_hop(header, line));
}

static bool is_first_hops(const em_header_t *header)
{
	return em_header_is(header, "Require")
		   || em_header_is(header, "Proxy-Require");
}

int em_pcscf_emerg_screen_from_ue(sip_msg_t *msg)
{
	em_edit_t edit = em_edit_begin(msg);
	em_span_t rest = em_all_headers(msg);
	bool failed = false;
	em_header_t header;

	while(em_header_next(&rest, &header)) {
		em_buf_t line = em_buf_growing(&em_pkg_alloc);

		if(!screen(msg, &header, &line))
			continue;
		edit.failed = false;
		if(line.len && !is_first_hops(&header))
			em_edit_rewrite(&edit, header.line, EM_REWRITE_SCREENED);
		else
			em_edit_replace(&edit, header.line, &line);
		em_buf_free(&line);
		if(edit.failed)
			spoil(&header);
		failed |= edit.failed;
	}
	edit.failed = failed;
	return em_edit_commit(&edit);
}

/* The E-CSCF may know numbers that this node does not. */
static bool is_emergency_number(em_span_t uri, em_number_t *number)
{
	const em_call_t *call = em_call_find();
	em_dialled_t dialled;
	em_uri_t parts;

	if(!em_uri_parse(uri, &parts) || !em_uri_is_phone(&parts)
			|| !em_number_parse(parts.user, number))
		return false;
	return em_is_emergency_uri(uri, &dialled)
		   || (call && call->attempts && number->digits[0] != '+'
				   && strlen(number->digits) <= MAX_SHORT_NUMBER);
}

/* RFC 3325 7. But the number that the E-CSCF puts in a 1xx or 2xx (5.11.2)
 * names nobody, and tells the handset that this is an emergency (5.1.6.10). */
static void withhold_identity(em_edit_t *edit)
{
	em_values_t asserted = em_values(edit->received.headers, PAI);
	em_address_t address;
	em_number_t number;

	em_edit_remove(edit, PAI);
	if(em_is_request(edit->msg) || edit->msg->REPLY_STATUS >= 300)
		return;
	for(em_span_t value; em_values_next(&asserted, &value);) {
		if(em_address_parse(value, &address)
				&& is_emergency_number(address.uri, &number)) {
			em_buf_printf(&edit->added, PAI ": <tel:%s>\r\n", number.digits);
			return;
		}
	}
}

int em_pcscf_emerg_screen_to_ue(sip_msg_t *msg)
{
	static const char *const internal[] = {"P-Charging-Vector",
			"P-Charging-Function-Addresses", "P-Access-Network-Info",
			"Cellular-Network-Info", "P-Media-Authorization", NULL};
	em_edit_t edit = em_edit_begin(msg);

	em_edit_remove_all(&edit, internal);
	if(em_privacy_requested(edit.received.headers))
		withhold_identity(&edit);
	return em_edit_commit(&edit);
}
