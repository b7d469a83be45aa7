/* SPDX-License-Identifier: GPL-2.0-or-later */
/* By hand: Kamailio's decoders cannot be linked here, and libxml2 has none. */
#include "transfer.h"

bool em_base64_decode(em_span_t text, em_buf_t *out)
{
	static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
								   "abcdefghijklmnopqrstuvwxyz0123456789+/";
	unsigned pending = 0;
	unsigned bits = 0;

	for(size_t i = 0; i < text.len && text.s[i] != '='; i++) {
		const char *digit = memchr(alphabet, text.s[i], sizeof(alphabet) - 1);

		if(em_is_space(text.s[i]))
			continue;
		if(!digit)
			return false;
		pending = (pending & 0xFF) << 6 | (unsigned)(digit - alphabet);
		bits += 6;
		if(bits >= 8) {
			bits -= 8;
			em_buf_add_char(out, (char)(pending >> bits & 0xFF));
		}
	}
	return true;
}

void em_quoted_printable_decode(em_span_t text, em_buf_t *out)
{
	while(text.len) {
		size_t len = text.len;
		em_span_t literal = em_span_cut(&text, '=');
		uint64_t octet = '=';

		em_buf_add(out, literal);
		if(literal.len == len || em_span_take(&text, "\r\n")
				|| em_span_take(&text, "\n"))
			continue;
		if(text.len >= 2 && em_span_to_uint(em_span(text.s, 2), 16, &octet))
			text = em_span_skip(text, 2);
		em_buf_add_char(out, (char)octet);
	}
}
