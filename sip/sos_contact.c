/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sos_contact.h"

#include "registration.h"

void em_sos_contact_write_uri(const em_address_t *contact, em_buf_t *out)
{
	em_span_t headers = contact->uri;

	em_buf_add_one_line(out, em_span_cut(&headers, '?'));
	if(!em_uri_has_sos(em_buf_span(out)))
		em_buf_add_z(out, ";sos");
}

/* RFC 3261 25.1: paramchar */
static void add_param_value(em_buf_t *out, em_span_t text)
{
	for(size_t i = 0; i < text.len; i++) {
		char c = text.s[i];

		if(em_is_alpha(c) || em_is_digit(c) || (c && strchr("-_.:", c)))
			em_buf_add_char(out, c);
		else
			em_buf_printf(out, "%%%02X", (unsigned char)c);
	}
}

static void add_gruu(em_span_t params, em_span_t aor, em_buf_t *out)
{
	em_span_t instance;

	if(!aor.len || !em_param_find(params, "+sip.instance", &instance))
		return;
	em_buf_printf(out, ";pub-gruu=\"%.*s;gr=", EM_FMT(aor));
	add_param_value(out, em_span_unwrap(instance, '<', '>'));
	em_buf_add_z(out, ";sos\"");
}

void em_sos_contact_write(const em_address_t *contact, uint32_t expires,
		em_span_t aor, em_buf_t *out)
{
	em_span_t params = contact->params;
	em_param_t param;

	em_buf_add_char(out, '<');
	em_buf_add_one_line(out, contact->uri);
	em_buf_printf(out, ">;expires=%u", expires);
	add_gruu(params, aor, out);
	while(em_param_next(&params, &param)) {
		if(em_list_has(EM_SPAN("expires,pub-gruu,temp-gruu"), param.name))
			continue;
		em_buf_add_char(out, ';');
		em_buf_add_one_line(out, param.whole);
	}
}
