/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ping.h"

#include "tls_name.h"

static void on_completed(tm_cell_t *t, int type, struct tmcb_params *result)
{
	em_ping_t *ping = *result->param;

	(void)t;
	(void)type;
	ping->done(ping, result->rpl == FAKED_REPLY ? 0 : result->code);
}

/* A script that loads keepalive has said there whom probes are from. */
static str sender(void)
{
	const str *chosen =
			em_foreign_parameter("keepalive", "ping_from", PARAM_STR);

	return chosen ? *chosen : (str)str_init("sip:keepalive@kamailio.org");
}

void em_ping(em_span_t uri, const em_destination_t *to, em_ping_t *ping)
{
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t address = em_buf_fixed(storage, sizeof(storage));
	str method = str_init("OPTIONS");
	str target = em_str(uri);
	str from = sender();
	str next_hop;
	uac_req_t request;
	em_name_t name;

	if(to) {
		em_destination_write(to, &address);
		if(to->transport == EM_TLS && em_name_of_uri(uri, &name))
			em_tls_expect(name.host);
	}
	next_hop = em_str(em_buf_span(&address));
	set_uac_req(&request, &method, NULL, NULL, NULL, TMCB_LOCAL_COMPLETED,
			on_completed, ping);
	if(em_tm.t_request(&request, &target, &target, &from, to ? &next_hop : NULL)
			<= 0)
		ping->done(ping, 0);
	em_tls_expect("");
}
