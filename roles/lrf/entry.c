/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "entry.h"

#include "../../base/bytes.h"
#include "../../glue/secret.h"
#include "../../sip/header.h"
#include "settings.h"

#define MAX_SIZE 30000 /* DMQ must get it into one datagram, as JSON */
#define CELL_OVERHEAD 256

typedef struct
{
	char storage[sizeof(EM_ENTRY_PREFIX) + EM_ENTRY_NAME_DIGITS];
} store_key_t;

typedef struct
{
	em_entry_visit_t *visit;
	void *context;
} walk_t;

em_entry_name_t em_entry_name(
		em_span_t call_id, em_span_t caller_tag, unsigned share)
{
	uint8_t digest[EM_ENTRY_NAME_DIGITS / 2];
	em_entry_name_t name;
	em_buf_t text = em_buf_fixed(name.digits, sizeof(name.digits));

	em_seal(EM_NO_SPAN, call_id, EM_SPAN("lrf"), caller_tag, digest,
			sizeof(digest));
	em_bytes_write(digest, sizeof(digest), &text);
	em_buf_add_uint(&text, share);
	return name;
}

static em_span_t key_of(const em_entry_name_t *name, store_key_t *key)
{
	em_buf_t text = em_buf_fixed(key->storage, sizeof(key->storage));

	em_buf_add_z(&text, EM_ENTRY_PREFIX);
	em_buf_add_z(&text, name->digits);
	return em_buf_span(&text);
}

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

/* The clock counts whole seconds, and the guard must not come out short. */
time_t em_entry_expiry(const em_entry_t *entry)
{
	int guard = em_lrf_settings.key_guard;

	return entry->ends_at + guard + (guard || !entry->has_ended);
}

const em_grant_t *em_entry_grant(const em_entry_t *entry, uint64_t key)
{
	for(size_t i = 0; i < entry->grant_count; i++)
		if(entry->grants[i].key == key)
			return &entry->grants[i];
	return NULL;
}

static time_t time_of(em_span_t text)
{
	uint64_t seconds;

	return em_span_to_uint(text, 10, &seconds) && seconds < INT64_MAX / 2
				   ? (time_t)seconds
				   : 0;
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

static void read_fields(em_span_t fields, em_entry_t *entry)
{
	em_span_t flags = em_header_value(fields, "Flags");

	entry->call_id = em_header_value(fields, "Call-ID");
	entry->caller_tag = em_header_value(fields, "Tag");
	entry->ecscf = em_header_value(fields, "E-CSCF");
	entry->caller_seal = em_header_value(fields, "Caller");
	entry->secret = em_header_value(fields, "Secret");
	entry->redirected_at = time_of(em_header_value(fields, "Redirected"));
	entry->ends_at = time_of(em_header_value(fields, "Ends"));
	entry->has_ended = em_list_has(flags, EM_SPAN("ended"));
	entry->hide_identity = em_list_has(flags, EM_SPAN("hide-identity"));
	entry->hide_location = em_list_has(flags, EM_SPAN("hide-location"));
	entry->callback = em_header_value(fields, "Callback");
	entry->method = em_header_value(fields, "Method");
	entry->located_at = time_of(em_header_value(fields, "Located"));
	entry->packed_document = em_header_value(fields, "Document");
	for(em_header_t header; em_header_find(&fields, "Key", &header);)
		read_grant(header.value, entry);
}

static void write_fields(const em_entry_t *entry, em_buf_t *out)
{
	em_buf_printf(out, "Flags: %s%s%s\r\n", entry->has_ended ? "ended," : "",
			entry->hide_identity ? "hide-identity," : "",
			entry->hide_location ? "hide-location," : "");
	em_buf_printf(out, "Redirected: %lld\r\nEnds: %lld\r\nLocated: %lld\r\n",
			(long long)entry->redirected_at, (long long)entry->ends_at,
			(long long)entry->located_at);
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

bool em_entry_get(const em_entry_name_t *name, em_entry_t *entry)
{
	store_key_t key;

	*entry = (em_entry_t){.name = *name};
	if(!em_store_get(key_of(name, &key), &entry->stored))
		return false;
	read_fields(entry->stored.fields, entry);
	if(time(NULL) < em_entry_expiry(entry))
		return true;
	em_entry_free(entry);
	return false;
}

bool em_entry_may_be_unreadable(void)
{
	void *room = em_allocate(&em_pkg_alloc, MAX_SIZE + CELL_OVERHEAD);

	em_free(&em_pkg_alloc, room);
	return !room;
}

void em_entry_free(em_entry_t *entry)
{
	em_record_free(&entry->stored);
}

static bool is_stored(const em_entry_t *entry, em_span_t fields)
{
	em_span_t stored = entry->stored.fields;

	return stored.len >= fields.len
		   && em_span_equal(
				   em_span_skip(stored, stored.len - fields.len), fields);
}

bool em_entry_put(const em_entry_t *entry, bool force)
{
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);
	time_t left = em_entry_expiry(entry) - time(NULL);
	store_key_t key;
	bool done;

	write_fields(entry, &fields);
	done = !fields.failed && fields.len <= MAX_SIZE
		   && ((!force && is_stored(entry, em_buf_span(&fields)))
				   || em_store_put(key_of(&entry->name, &key),
						   em_buf_span(&fields),
						   left > 0 ? (unsigned)left : 1));
	em_buf_free(&fields);
	return done;
}

static void visit_record(em_span_t key, em_span_t fields, void *context)
{
	const walk_t *walk = context;
	em_entry_t entry = {.grant_count = 0};

	read_fields(fields, &entry);
	if(em_span_take(&key, EM_ENTRY_PREFIX)
			&& em_span_copy(key, entry.name.digits, sizeof(entry.name.digits))
			&& time(NULL) < em_entry_expiry(&entry))
		walk->visit(&entry, walk->context);
}

void em_entry_for_each(em_entry_visit_t *visit, void *context)
{
	em_store_for_each(EM_ENTRY_PREFIX, visit_record, &(walk_t){visit, context});
}
