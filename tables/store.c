/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "store.h"

#define CACHE_LINE 64
#define MEGABYTE ((size_t)1 << 20)

static const size_t array_offsets[] = {offsetof(em_tables_t, text),
		offsetof(em_tables_t, services), offsetof(em_tables_t, psaps),
		offsetof(em_tables_t, psap_ids.keys),
		offsetof(em_tables_t, psap_ids.slots), offsetof(em_tables_t, numbers),
		offsetof(em_tables_t, files), offsetof(em_tables_t, areas),
		offsetof(em_tables_t, area_details), offsetof(em_tables_t, polygons),
		offsetof(em_tables_t, rings), offsetof(em_tables_t, vertices),
		offsetof(em_tables_t, index_nodes), offsetof(em_tables_t, index_leaves),
		offsetof(em_tables_t, cells), offsetof(em_tables_t, cells_by_id),
		offsetof(em_tables_t, accesses),
		offsetof(em_tables_t, access_keys.keys),
		offsetof(em_tables_t, access_keys.slots),
		offsetof(em_tables_t, addresses),
		offsetof(em_tables_t, address_keys.keys),
		offsetof(em_tables_t, address_keys.slots), offsetof(em_tables_t, hours),
		offsetof(em_tables_t, callers), offsetof(em_tables_t, caller_keys.keys),
		offsetof(em_tables_t, caller_keys.slots),
		offsetof(em_tables_t, limited_leads),
		offsetof(em_tables_t, address_forms),
		offsetof(em_tables_t, regions.keys),
		offsetof(em_tables_t, regions.slots)};

static em_array_t *nth_array(em_tables_t *tables, size_t n)
{
	return (em_array_t *)((char *)tables + array_offsets[n]);
}

static size_t block_size(em_tables_t *draft)
{
	size_t size = sizeof(*draft);

	for(size_t i = 0; i < EM_COUNT(array_offsets); i++)
		size += CACHE_LINE + nth_array(draft, i)->bytes;
	return size;
}

static void move_arrays_inside(em_tables_t *tables)
{
	char *next = (char *)(tables + 1);

	for(size_t i = 0; i < EM_COUNT(array_offsets); i++) {
		em_array_t *array = nth_array(tables, i);

		next += -(uintptr_t)next % CACHE_LINE;
		if(array->bytes)
			memcpy(next, array->items, array->bytes);
		array->items = next;
		array->room = array->bytes;
		next += array->bytes;
	}
}

static void link_roster(const em_tables_t *tables, em_psap_record_t *psap)
{
	psap->roster = (em_roster_t){em_stored_service(tables, psap->scope.service),
			psap->scope.effective, psap->scope.expire, NULL};
	if(psap->hours != EM_NONE)
		psap->roster.hours = &EM_ITEMS(tables->hours, em_hours_t)[psap->hours];
	psap->view.roster = &psap->roster;
}

static void link_psaps(em_tables_t *tables)
{
	em_psap_record_t *psaps = tables->psaps.items;

	for(size_t i = 0; i < tables->counts.psaps; i++) {
		em_psap_record_t *psap = &psaps[i];

		psap->view.id = em_stored_text(tables, psap->id);
		psap->view.uri = em_stored_text(tables, psap->uri);
		psap->view.name = em_stored_text(tables, psap->name);
		psap->view.keys = em_stored_text(tables, psap->keys);
		if(psap->fallback != EM_NONE)
			psap->view.fallback = &psaps[psap->fallback].view;
		if(psap->next_gateway != EM_NONE)
			psap->view.next_gateway = &psaps[psap->next_gateway].view;
		if(psap->has_roster)
			link_roster(tables, psap);
	}
}

em_tables_t *em_store_pack(
		em_tables_t *draft, const em_alloc_t *keep, em_error_t *error)
{
	size_t size = block_size(draft);
	em_tables_t *tables = em_allocate(keep, size);

	if(!tables) {
		em_fail(error,
				"the tables need %zu bytes (%zu MB) of shared memory in one "
				"piece, and as much again during a reload: raise Kamailio's -m",
				size, (size + MEGABYTE - 1) / MEGABYTE);
		return NULL;
	}
	*tables = *draft;
	tables->counts.bytes = size;
	move_arrays_inside(tables);
	link_psaps(tables);
	return tables;
}

void em_store_discard(em_tables_t *draft, const em_alloc_t *scratch)
{
	for(size_t i = 0; i < EM_COUNT(array_offsets); i++)
		em_array_free(nth_array(draft, i), scratch);
}

void em_tables_free(em_tables_t *tables, const em_alloc_t *keep)
{
	em_free(keep, tables);
}

em_table_counts_t em_tables_counts(const em_tables_t *tables)
{
	return tables->counts;
}
