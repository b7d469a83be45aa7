/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ends_token.h"

#include "../../../core/parser/parse_uri.h"

#include "../base/bytes.h"
#include "../sip/uri.h"
#include "secret.h"

#include <stddef.h>

bool em_hop_digest(em_span_t uri, em_hop_digest_t *digest)
{
	char storage[MAX_URI_SIZE];
	em_buf_t hop = em_buf_fixed(storage, sizeof(storage));
	const str *host;
	sip_uri_t parts;

	*digest = (em_hop_digest_t){{0}};
	if(!uri.len || parse_uri((char *)uri.s, (int)uri.len, &parts) < 0)
		return false;
	host = parts.maddr_val.len ? &parts.maddr_val : &parts.host;
	for(int i = 0; i < host->len; i++)
		em_buf_add_char(&hop, em_lower(host->s[i]));
	em_buf_add_char(&hop, ' ');
	em_buf_add_uint(&hop, parts.port_no ? parts.port_no : SIP_PORT);
	if(!host->len || hop.failed)
		return false;
	em_seal(em_secret(), em_buf_span(&hop), EM_NO_SPAN, EM_NO_SPAN,
			digest->bytes, sizeof(digest->bytes));
	return true;
}

/* Kamailio's reading of it, unless that has failed for lack of memory. */
static em_span_t caller_tag(sip_msg_t *msg, bool is_in_from)
{
	em_span_t tag = is_in_from ? em_from_tag(msg) : em_to_tag(msg);
	em_address_t party;

	if(!tag.len && is_in_from
			&& em_address_parse(
					em_header_value(em_all_headers(msg), "From"), &party))
		em_param_find(party.params, "tag", &tag);
	return tag;
}

static void seal(em_ends_token_t *token, sip_msg_t *msg, bool is_from_caller)
{
	em_span_t id = em_call_id(msg);

	em_seal(em_secret(),
			em_span((const char *)token, offsetof(em_ends_token_t, seal)),
			id.len ? id : em_header_value(em_all_headers(msg), "Call-ID"),
			caller_tag(msg, is_from_caller), token->seal, sizeof(token->seal));
}

void em_ends_write(em_ends_token_t token, sip_msg_t *msg, em_buf_t *out)
{
	seal(&token, msg, true);
	em_bytes_write((const uint8_t *)&token, sizeof(token), out);
}

em_span_t em_ends_text(em_span_t uri)
{
	em_span_t text = EM_NO_SPAN;
	em_uri_t parts;

	if(em_uri_parse(uri, &parts))
		em_param_find(parts.params, EM_ENDS_PARAM, &text);
	return text;
}

bool em_ends_read(em_span_t text, sip_msg_t *msg, em_ends_token_t *token)
{
	em_ends_token_t expected;
	bool of_caller;

	if(!em_bytes_take(&text, (uint8_t *)token, sizeof(*token)) || text.len)
		return false;
	of_caller = token->flags & EM_ENDS_OF_CALLER;
	if(of_caller && !em_is_request(msg))
		return false;
	expected = *token;
	seal(&expected, msg, of_caller || !em_is_request(msg));
	return em_bytes_equal(expected.seal, token->seal, sizeof(token->seal));
}
