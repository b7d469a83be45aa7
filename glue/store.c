/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "store.h"

#include "../../../modules/htable/ht_api.h"
#include "../../../modules/htable/api.h"

#include "../base/buf.h"
#include "../sip/header.h"
#include "counters.h"
#include "kamailio.h"
#include "settings.h"

static htable_api_t htable;
static str table;

/* htable's API can neither list a table nor write to this node alone. */
static struct
{
	ht_t *table;
	__typeof__(ht_slot_lock) *lock_slot, *unlock_slot;
	__typeof__(ht_set_cell) *set;
	__typeof__(ht_set_cell_expire) *set_expire;
} inner;

static void bind_inner(void)
{
	__typeof__(ht_get_table) *find =
			em_foreign_symbol("htable", "ht_get_table");

	inner.lock_slot = em_foreign_symbol("htable", "ht_slot_lock");
	inner.unlock_slot = em_foreign_symbol("htable", "ht_slot_unlock");
	inner.set = em_foreign_symbol("htable", "ht_set_cell");
	inner.set_expire = em_foreign_symbol("htable", "ht_set_cell_expire");
	if(find && inner.lock_slot && inner.unlock_slot && inner.set
			&& inner.set_expire)
		inner.table = find(&table);
}

void em_store_bind(void)
{
	str name = em_str(em_span_z(em_settings.htable));
	unsigned expiry;

	/* Only get_expire tells a missing table from a missing key. */
	if(module_loaded("htable") && htable_load_api(&htable) == 0
			&& htable.get_expire(&name, &name, &expiry) == 0)
		table = name;
	if(em_store_is_ready())
		bind_inner();
}

bool em_store_is_ready(void)
{
	return table.len > 0;
}

/* The expiry is in the value too: htable's own is off without autoexpire, and
 * a node that joins a cluster starts it afresh. */
static em_buf_t with_expiry(em_span_t fields, unsigned lifetime_s)
{
	em_buf_t text = em_buf_growing(&em_pkg_alloc);

	em_buf_add_z(&text, "Until: ");
	em_buf_add_uint(&text, (uint64_t)time(NULL) + lifetime_s);
	em_buf_add_z(&text, "\r\n");
	em_buf_add(&text, fields);
	return text;
}

bool em_store_put(em_span_t key, em_span_t fields, unsigned lifetime_s)
{
	str name = em_str(key);
	int_str value;
	int_str lifetime = {.n = (int)lifetime_s};
	em_buf_t text;
	bool stored;

	if(!em_store_is_ready())
		return false;
	text = with_expiry(fields, lifetime_s);
	value.s = em_str(em_buf_span(&text));
	stored = !text.failed
			 && htable.set(&table, &name, AVP_VAL_STR, &value, 1) == 0;
	em_buf_free(&text);
	if(stored)
		htable.set_expire(&table, &name, 0, &lifetime);
	else
		em_count(EM_COUNT_MEMORY_ERRORS);
	return stored;
}

/* In seconds; negative once it has expired. */
static int64_t time_left(em_span_t fields)
{
	uint64_t until;

	return em_span_to_uint(em_header_value(fields, "Until"), 10, &until)
						   && until <= INT64_MAX
				   ? (int64_t)until - time(NULL)
				   : -1;
}

/* In Kamailio 5.6 a clone's pointers still lead into the shared cell. */
static em_span_t text_of(const ht_cell_t *clone)
{
	const char *name = (const char *)(clone + 1);

	if(!(clone->flags & AVP_VAL_STR))
		return EM_NO_SPAN;
	return em_span(name + clone->name.len + 1, (size_t)clone->value.s.len);
}

bool em_store_get(em_span_t key, em_record_t *record)
{
	str name = em_str(key);
	ht_cell_t *cell =
			em_store_is_ready() ? htable.get_clone(&table, &name) : NULL;

	if(!cell)
		return false;
	*record = (em_record_t){.cell = cell, .fields = text_of(cell)};
	if(time_left(record->fields) >= 0)
		return true;
	em_record_free(record);
	return false;
}

void em_record_free(em_record_t *record)
{
	em_free(&em_pkg_alloc, record->cell);
	*record = (em_record_t){.fields = EM_NO_SPAN};
}

void em_store_remove(em_span_t key)
{
	str name = em_str(key);

	if(em_store_is_ready())
		htable.rm(&table, &name);
}

static void list_slot(int slot, const char *prefix, em_buf_t *keys)
{
	inner.lock_slot(inner.table, slot);
	for(const ht_cell_t *cell = inner.table->entries[slot].first; cell;
			cell = cell->next) {
		em_span_t name = em_span_of(&cell->name);

		if(em_span_take(&name, prefix))
			em_buf_printf(keys, "%.*s\n", STR_FMT(&cell->name));
	}
	inner.unlock_slot(inner.table, slot);
}

bool em_store_for_each(
		const char *prefix, em_store_visit_t *visit, void *context)
{
	em_buf_t keys = em_buf_growing(&em_libc_alloc);
	em_record_t record;
	bool is_whole;

	for(unsigned i = 0; inner.table && i < inner.table->htsize; i++)
		if(__atomic_load_n(&inner.table->entries[i].first, __ATOMIC_RELAXED))
			list_slot((int)i, prefix, &keys);
	for(em_span_t rest = em_buf_span(&keys); rest.len;) {
		em_span_t key = em_span_cut(&rest, '\n');

		if(!em_store_get(key, &record))
			continue;
		visit(key, record.fields, context);
		em_record_free(&record);
	}
	is_whole = inner.table && !keys.failed;
	em_buf_free(&keys);
	return is_whole;
}

bool em_store_restore(em_span_t key, em_span_t fields)
{
	int64_t left = time_left(fields);
	str name = em_str(key);
	int_str value = {.s = em_str(fields)};
	int_str lifetime = {.n = (int)left + 1};

	if(!inner.table || left < 0
			|| inner.set(inner.table, &name, AVP_VAL_STR, &value, 1) != 0)
		return false;
	inner.set_expire(inner.table, &name, 0, &lifetime);
	return true;
}

bool em_store_put_here(em_span_t key, em_span_t fields, unsigned lifetime_s)
{
	em_buf_t text = with_expiry(fields, lifetime_s);
	bool stored = !text.failed && em_store_restore(key, em_buf_span(&text));

	em_buf_free(&text);
	return stored;
}
