/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The edge of the trust domain (24.229 4.4, 5.2.1), for requests and replies.
 */
#include "../../../../core/data_lump.h"

#include "../../sip/privacy.h"
#include "../../sip/screen.h"
#include "handset.h"
#include "pcscf.h"

/* Spoiling the name where it stands needs no memory, so even then no forged
 * header gets through. From is left: without it there is no call. */
static void spoil(const em_header_t *header)
{
	if(!em_header_is(header, "From"))
		*(char *)header->name.s = 'X';
}

/* What the script has removed must not come back in its screened form. */
static bool is_removed(const sip_msg_t *msg, const em_header_t *header)
{
	for(const struct lump *edit = msg->add_rm; edit; edit = edit->next)
		if(edit->op == LUMP_DEL && msg->buf + edit->u.offset == header->line.s
				&& (size_t)edit->len == header->line.len)
			return true;
	return false;
}

/* A later step can remove a header, but not the text that we put in its place.
 */
static bool will_be_removed(sip_msg_t *msg, const em_header_t *header)
{
	em_ue_t ue;

	if(!em_header_is(header, "P-Preferred-Identity") || !em_is_request(msg))
		return false;
	ue = em_pcscf_sender(msg, false);
	em_pcscf_ue_free(&ue);
	return ue.standing != EM_UNREGISTERED;
}

/* A P-CSCF with IPsec makes its associations from the REGISTER's headers. */
static bool screen(sip_msg_t *msg, const em_header_t *header, em_buf_t *line)
{
	return em_screen_from_ue(header, line)
		   || (em_is_request(msg) && msg->REQ_METHOD != METHOD_REGISTER
				   && em_screen_first_hop(header, line));
}

int em_pcscf_emerg_screen_from_ue(sip_msg_t *msg)
{
	em_edit_t edit = em_edit_begin(msg);
	em_span_t rest = em_all_headers(msg);
	bool failed = false;
	em_header_t header;

	while(em_header_next(&rest, &header)) {
		em_buf_t line = em_buf_growing(&em_pkg_alloc);

		if(is_removed(msg, &header) || !screen(msg, &header, &line))
			continue;
		if(will_be_removed(msg, &header))
			line.len = 0;
		edit.failed = false;
		em_edit_replace(&edit, header.line, &line);
		if(edit.failed)
			spoil(&header);
		failed |= edit.failed;
	}
	edit.failed = failed;
	return em_edit_commit(&edit);
}

int em_pcscf_emerg_screen_to_ue(sip_msg_t *msg)
{
	static const char *const internal[] = {"P-Charging-Vector",
			"P-Charging-Function-Addresses", "P-Access-Network-Info",
			"Cellular-Network-Info", NULL};
	em_edit_t edit = em_edit_begin(msg);

	em_edit_remove_all(&edit, internal);
	/* RFC 3325 7 */
	if(em_privacy_requested(edit.received.headers))
		em_edit_remove(&edit, "P-Asserted-Identity");
	return em_edit_commit(&edit);
}
