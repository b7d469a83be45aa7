/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "detect.h"

#include "../../../core/dset.h"
#include "../../../core/parser/parse_uri.h"
#include "../../../core/script_cb.h"

#include "../sip/registration.h"
#include "call.h"
#include "repair.h"
#include "tcp_buffer.h"

static void set_ruri(sip_msg_t *msg, const char *uri)
{
	str text = em_str(em_span_z(uri));

	rewrite_uri(msg, &text);
}

static bool kamailio_reads(em_span_t uri)
{
	sip_uri_t parts;

	return parse_uri((char *)uri.s, (int)uri.len, &parts) == 0
		   && parts.type != ERROR_URI_T;
}

/* Such as sip:112@ims_core, whose number is plain and whose host is not. */
static void normalise_number(
		sip_msg_t *msg, em_span_t ruri, const em_number_t *number)
{
	char storage[sizeof("tel:") + sizeof(em_number_t)];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));

	if(kamailio_reads(ruri))
		return;
	em_buf_printf(&uri, "tel:%s", number->digits);
	set_ruri(msg, storage);
}

/* Kamailio 5.6 cannot parse some of the emergency URIs that handsets send, and
 * then neither sanity nor tm takes the request. Mending the R-URI before the
 * script runs treats the INVITE, its CANCEL and its ACK alike. */
static int normalise_ruri(sip_msg_t *msg, unsigned flags, void *unused)
{
	em_span_t ruri = em_ruri(msg);
	em_dialled_t dialled;

	(void)flags;
	(void)unused;
	if(!em_is_emergency_uri(ruri, &dialled))
		return 1;
	if(dialled.number.digits[0])
		normalise_number(msg, ruri, &dialled.number);
	else if(!em_span_is(ruri, dialled.service.urn))
		set_ruri(msg, dialled.service.urn);
	return 1;
}

int em_detect_init(void)
{
	em_tcp_buffer_init();
	if(em_repair_init() < 0)
		return -1;
	return register_script_cb(normalise_ruri, PRE_SCRIPT_CB | REQUEST_CB, NULL);
}

int em_is_emergency_ruri(sip_msg_t *msg)
{
	em_dialled_t dialled;

	return em_is_request(msg) && em_is_emergency_uri(em_ruri(msg), &dialled)
				   ? EM_YES
				   : EM_NO;
}

int em_is_emergency_test(sip_msg_t *msg)
{
	em_dialled_t dialled;

	return em_answer(
			em_is_request(msg) && em_is_test_uri(em_ruri(msg), &dialled));
}

/* 24.229 5.4.8.2 */
int em_is_emergency_register(sip_msg_t *msg)
{
	return em_answer(
			em_has_method(msg, METHOD_REGISTER)
			&& em_emergency_contact_find(em_message_of(msg).headers, NULL));
}
