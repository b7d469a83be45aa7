/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "entry.h"

#include "../../base/bytes.h"
#include "../../glue/secret.h"
#include "settings.h"

#define MAX_SIZE 30000 /* DMQ must get it into one datagram, as JSON */
#define CELL_OVERHEAD 256

_Static_assert(EM_HEARSAY >= EM_MAX_SHARES, "no node has that share");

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

unsigned em_entry_share(const em_entry_t *entry)
{
	return (unsigned)(entry->name.digits[EM_ENTRY_NAME_DIGITS - 1] - '0');
}

static em_span_t key_of(const em_entry_name_t *name, store_key_t *key)
{
	em_buf_t text = em_buf_fixed(key->storage, sizeof(key->storage));

	em_buf_add_z(&text, EM_ENTRY_PREFIX);
	em_buf_add_z(&text, name->digits);
	return em_buf_span(&text);
}

/* The clock counts whole seconds, and the guard must not come out short. */
time_t em_entry_expiry(const em_entry_t *entry)
{
	int guard = em_lrf_settings.key_guard;

	return entry->ends_at + guard + (guard || !entry->has_ended);
}

bool em_entry_get(const em_entry_name_t *name, em_entry_t *entry)
{
	store_key_t key;

	*entry = (em_entry_t){.name = *name};
	if(!em_store_get(key_of(name, &key), &entry->stored))
		return false;
	em_entry_read(entry->stored.fields, entry);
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
	__typeof__(em_store_put) *put = em_entry_share(entry) == EM_HEARSAY
											? em_store_put_here
											: em_store_put;
	store_key_t key;
	bool done;

	em_entry_write(entry, &fields);
	done = !fields.failed && fields.len <= MAX_SIZE
		   && ((!force && is_stored(entry, em_buf_span(&fields)))
				   || put(key_of(&entry->name, &key), em_buf_span(&fields),
						   left > 0 ? (unsigned)left : 1));
	em_buf_free(&fields);
	return done;
}

static void visit_record(em_span_t key, em_span_t fields, void *context)
{
	const walk_t *walk = context;
	em_entry_t entry = {.grant_count = 0};

	em_entry_read(fields, &entry);
	if(em_span_take(&key, EM_ENTRY_PREFIX)
			&& em_span_copy(key, entry.name.digits, sizeof(entry.name.digits))
			&& time(NULL) < em_entry_expiry(&entry))
		walk->visit(&entry, walk->context);
}

void em_entry_for_each(em_entry_visit_t *visit, void *context)
{
	em_store_for_each(EM_ENTRY_PREFIX, visit_record, &(walk_t){visit, context});
}
