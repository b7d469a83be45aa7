/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The refusals that tell a handset how else to get help (24.229 5.2.10.5, 7.6).
 */
#include "pcscf.h"

#include "../../core/data_lump_rpl.h"
#include "../../modules/sl/sl.h"

#define MAX_PART 2048

static sl_api_t sl;

bool em_pcscf_reply_init(void)
{
	return !module_loaded("sl") || sl_load_api(&sl) == 0;
}

static void write_body(const char *action, em_buf_t *body)
{
	em_buf_add_z(body, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
					   "<ims-3gpp version=\"1\"><alternative-service>"
					   "<type>emergency</type><reason>");
	em_buf_add_one_line(body, em_span_z(em_pcscf_settings.reason));
	em_buf_add_z(body, "</reason>");
	if(action)
		em_buf_printf(body, "<action>%s</action>", action);
	em_buf_add_z(body, "</alternative-service></ims-3gpp>\r\n");
}

static bool add_body(sip_msg_t *request, em_span_t identity, const char *action)
{
	char storage[2][MAX_PART];
	em_buf_t headers = em_buf_fixed(storage[0], MAX_PART);
	em_buf_t body = em_buf_fixed(storage[1], MAX_PART);

	em_buf_printf(&headers,
			"P-Asserted-Identity: <%.*s>\r\n"
			"Content-Type: application/3gpp-ims+xml\r\n",
			EM_FMT(identity));
	write_body(action, &body);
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

static bool add_contact(sip_msg_t *request)
{
	em_dialled_t dialled;
	char storage[sizeof("Contact: <>\r\n") + sizeof(dialled.service.urn)];
	em_buf_t line = em_buf_fixed(storage, sizeof(storage));

	em_buf_printf(&line, "Contact: <%s>\r\n",
			em_pcscf_detect(request, em_ruri(request), &dialled)
					? dialled.service.urn
					: EM_SOS);
	return em_reply_add_header(request, em_buf_span(&line));
}

/* Kamailio would list a changed R-URI as one more Contact of a 3xx, and with it
 * the Route to the last E-CSCF. */
static void forget_target(sip_msg_t *request)
{
	em_free(&em_pkg_alloc, request->new_uri.s);
	request->new_uri = (str)STR_NULL;
	request->parsed_uri_ok = 0;
}

/* A handset heeds a 380 only if it comes from its own Path (5.1.3.1). */
int em_pcscf_emerg_reply_380(sip_msg_t *msg)
{
	em_ue_t ue = em_pcscf_sender(msg, true);
	bool complete =
			add_contact(msg)
			&& add_body(msg,
					ue.standing == EM_UNREGISTERED ? em_pcscf_own_uri(msg)
												   : ue.binding.path,
					em_pcscf_settings.ask_registration
							? "emergency-registration"
							: NULL);

	em_pcscf_ue_free(&ue);
	forget_target(msg);
	em_pcscf_count(EM_PCSCF_REDIRECTED);
	return send_final(msg, 380, "Alternative Service", complete);
}

int em_pcscf_emerg_refuse_registration(sip_msg_t *msg)
{
	bool complete = true;

	if(msg->REQ_METHOD != METHOD_REGISTER
			|| em_pcscf_emerg_has_priority(msg) < 0)
		return EM_NO;
	if(em_pcscf_settings.unregistered)
		complete =
				add_body(msg, em_pcscf_own_uri(msg), "anonymous-emergencycall")
				&& em_reply_add_header(
						msg, EM_SPAN("Content-Disposition: "
									 "render;handling=optional\r\n"));
	return send_final(msg, 403, "Forbidden", complete);
}
