/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "entry_fields.h"

#include "../base/record.h"
#include "../sip/header.h"

void em_entry_pack(em_span_t document, em_buf_t *out)
{
	for(size_t i = 0; i < document.len; i++) {
		unsigned char c = (unsigned char)document.s[i];
		bool would_be_trimmed = c == ' ' && (!i || i + 1 == document.len);

		if(c < ' ' || c > '~' || c == '%' || would_be_trimmed)
			em_buf_printf(out, "%%%02X", c);
		else
			em_buf_add_char(out, (char)c);
	}
}

const em_grant_t *em_entry_grant(const em_entry_t *entry, uint64_t key)
{
	for(size_t i = 0; i < entry->grant_count; i++)
		if(entry->grants[i].key == key)
			return &entry->grants[i];
	return NULL;
}

static void read_grant(em_span_t value, em_entry_t *entry)
{
	em_grant_t grant;

	if(entry->grant_count == EM_COUNT(entry->grants)
			|| !em_span_to_uint(em_span_cut(&value, ' '), 10, &grant.key))
		return;
	grant.uri = em_span_cut(&value, ' ');
	grant.psap = value;
	entry->grants[entry->grant_count++] = grant;
}

void em_entry_read(em_span_t fields, em_entry_t *entry)
{
	em_span_t flags = em_header_value(fields, "Flags");

	entry->call_id = em_header_value(fields, "Call-ID");
	entry->caller_tag = em_header_value(fields, "Tag");
	entry->ecscf = em_header_value(fields, "E-CSCF");
	entry->caller_seal = em_header_value(fields, "Caller");
	entry->secret = em_header_value(fields, "Secret");
	entry->redirected_at =
			em_record_time(em_header_value(fields, "Redirected"));
	entry->resent_at = em_record_time(em_header_value(fields, "Resent"));
	entry->ends_at = em_record_time(em_header_value(fields, "Ends"));
	entry->has_ended = em_list_has(flags, EM_SPAN("ended"));
	entry->is_settled = em_list_has(flags, EM_SPAN("settled"));
	entry->hide_identity = em_list_has(flags, EM_SPAN("hide-identity"));
	entry->hide_location = em_list_has(flags, EM_SPAN("hide-location"));
	entry->callback = em_header_value(fields, "Callback");
	entry->method = em_header_value(fields, "Method");
	entry->located_at = em_record_time(em_header_value(fields, "Located"));
	entry->packed_document = em_header_value(fields, "Document");
	for(em_header_t header; em_header_find(&fields, "Key", &header);)
		read_grant(header.value, entry);
}

void em_entry_write(const em_entry_t *entry, em_buf_t *out)
{
	em_buf_printf(out, "Flags: %s%s%s%s\r\n", entry->has_ended ? "ended," : "",
			entry->is_settled ? "settled," : "",
			entry->hide_identity ? "hide-identity," : "",
			entry->hide_location ? "hide-location," : "");
	em_buf_printf(out, "Redirected: %lld\r\nEnds: %lld\r\nLocated: %lld\r\n",
			(long long)entry->redirected_at, (long long)entry->ends_at,
			(long long)entry->located_at);
	if(entry->resent_at)
		em_buf_printf(out, "Resent: %lld\r\n", (long long)entry->resent_at);
	em_buf_add_header(out, "Call-ID", entry->call_id);
	em_buf_add_header(out, "Tag", entry->caller_tag);
	em_buf_add_header(out, "E-CSCF", entry->ecscf);
	em_buf_add_header(out, "Caller", entry->caller_seal);
	em_buf_add_header(out, "Secret", entry->secret);
	em_buf_add_header(out, "Callback", entry->callback);
	em_buf_add_header(out, "Method", entry->method);
	for(size_t i = 0; i < entry->grant_count; i++) {
		em_buf_printf(out, "Key: %llu %.*s ",
				(unsigned long long)entry->grants[i].key,
				EM_FMT(entry->grants[i].uri));
		em_buf_add_one_line(out, entry->grants[i].psap);
		em_buf_add_z(out, "\r\n");
	}
	em_buf_add_header(out, "Document", entry->packed_document);
}
