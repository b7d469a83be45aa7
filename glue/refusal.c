/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "refusal.h"

#include "../../../core/data_lump_rpl.h"
#include "../../../modules/sl/sl.h"

#define MAX_PART 2048

static sl_api_t sl;

bool em_refusal_init(void)
{
	return !module_loaded("sl") || sl_load_api(&sl) == 0;
}

static void write_body(const em_alternative_t *alternative, em_buf_t *body)
{
	em_buf_add_z(body, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
					   "<ims-3gpp version=\"1\"><alternative-service>"
					   "<type>emergency</type><reason>");
	em_buf_add_one_line(body, em_span_z(alternative->reason));
	em_buf_add_z(body, "</reason>");
	if(alternative->action)
		em_buf_printf(body, "<action>%s</action>", alternative->action);
	em_buf_add_z(body, "</alternative-service></ims-3gpp>\r\n");
}

/* first is a whole header line, to go before the others. */
static bool describe(sip_msg_t *request, const char *first,
		const em_alternative_t *alternative)
{
	char storage[2][MAX_PART];
	em_buf_t headers = em_buf_fixed(storage[0], MAX_PART);
	em_buf_t body = em_buf_fixed(storage[1], MAX_PART);

	em_buf_printf(&headers,
			"%sP-Asserted-Identity: <%.*s>\r\n"
			"Content-Type: application/3gpp-ims+xml\r\n",
			first, EM_FMT(alternative->identity));
	write_body(alternative, &body);
	return !headers.failed && !body.failed
		   && em_reply_add_header(request, em_buf_span(&headers))
		   && add_lump_rpl(request, body.s, (int)body.len, LUMP_RPL_BODY);
}

static int send_final(
		sip_msg_t *request, int status, const char *phrase, bool complete)
{
	str text = em_str(em_span_z(phrase));

	if(!sl.freply) {
		LM_ERR("cannot send %d: the sl module is not loaded\n", status);
		return EM_OFF;
	}
	return sl.freply(request, status, &text) >= 0 && complete ? EM_YES
															  : EM_NO_MEMORY;
}

/* Kamailio would list a changed R-URI as one more Contact of a 3xx, and with it
 * the Route to the last E-CSCF. */
static void forget_target(sip_msg_t *request)
{
	em_free(&em_pkg_alloc, request->new_uri.s);
	request->new_uri = (str)STR_NULL;
	request->parsed_uri_ok = 0;
}

int em_refuse_with_380(sip_msg_t *request, const char *urn,
		const em_alternative_t *alternative)
{
	char storage[MAX_URI_SIZE];
	em_buf_t contact = em_buf_fixed(storage, sizeof(storage));
	bool complete;

	em_buf_printf(&contact, "Contact: <%s>\r\n", urn);
	complete = describe(request, storage, alternative);
	forget_target(request);
	return send_final(request, 380, "Alternative Service", complete);
}

int em_refuse_with_403(sip_msg_t *request, const em_alternative_t *alternative)
{
	const char *optional = "Content-Disposition: render;handling=optional\r\n";

	return send_final(request, 403, "Forbidden",
			!alternative || describe(request, optional, alternative));
}

static bool add_text(sip_msg_t *request, em_span_t text)
{
	const em_span_t type =
			EM_SPAN("Content-Type: text/plain;charset=UTF-8\r\n");

	return em_reply_add_header(request, type)
		   && add_lump_rpl(
				   request, (char *)text.s, (int)text.len, LUMP_RPL_BODY);
}

int em_refuse_with_text(
		sip_msg_t *request, int status, const char *phrase, em_span_t text)
{
	return send_final(
			request, status, phrase, !text.len || add_text(request, text));
}
