/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "server_reply.h"

#include "../../../../core/data_lump_rpl.h"

#include "../../glue/refusal.h"

static const char *phrase_of(int status)
{
	switch(status) {
		case 200:
			return "OK";
		case 400:
			return "Bad Request";
		case 403:
			return "Forbidden";
		case 404:
			return "Not Found";
		case 405:
			return "Method Not Allowed";
		case 406:
			return "Not Acceptable";
		case 412:
			return "Precondition Failed";
		default:
			return "Internal Server Error";
	}
}

static bool add_headers(sip_msg_t *msg, int status, const char *type)
{
	char storage[256];
	em_buf_t lines = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_z(&lines, "Cache-Control: no-store\r\nConnection: close\r\n");
	if(status == 405)
		em_buf_add_z(&lines, "Allow: GET, POST\r\n");
	if(type)
		em_buf_printf(&lines, "Content-Type: %s;charset=utf-8\r\n", type);
	return em_reply_add_header(msg, em_buf_span(&lines));
}

static bool add_body(sip_msg_t *msg, em_buf_t *body)
{
	return !body->failed
		   && add_lump_rpl(msg, body->s, (int)body->len, LUMP_RPL_BODY);
}

/* With one reply a connection, a client that does not read cannot fill the
 * write queues, whose limit it shares with SIP. Nor is a client that has left
 * called back. */
int em_lrf_reply(sip_msg_t *msg, int status, const char *type, em_buf_t *body)
{
	msg->rpl_send_flags.f |= SND_F_CON_CLOSE | SND_F_FORCE_CON_REUSE;
	if(type && !add_body(msg, body)) {
		status = 500;
		type = NULL;
	}
	if(!add_headers(msg, status, type)
			|| em_refuse_with_text(msg, status, phrase_of(status), EM_NO_SPAN)
					   != EM_YES)
		return 0;
	return status;
}
