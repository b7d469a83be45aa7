/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sites.h"

#include <strings.h>

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

/* An em_site_t is too large to keep for millions of cells. */
typedef struct
{
	em_cell_t cell;
	em_access_kind_t kind;
	uint32_t place; /* a cell's cursor, or an access point's index */
	const em_tables_t *tables;
} entry_t;

static bool is_cell(em_access_kind_t kind)
{
	return kind == EM_ACCESS_UNKNOWN || em_access_is_cellular(kind);
}

bool em_site_is_cell(const em_site_t *site)
{
	return is_cell(site->access.kind);
}

static int compare_cells(const em_cell_t *a, const em_cell_t *b)
{
	if(a->mcc != b->mcc)
		return ORDER(a->mcc, b->mcc);
	if(a->mnc != b->mnc)
		return ORDER(a->mnc, b->mnc);
	if(a->area != b->area)
		return ORDER(a->area, b->area);
	return a->id != b->id ? ORDER(a->id, b->id)
						  : ORDER(a->mnc_digits, b->mnc_digits);
}

int em_site_compare(const em_site_t *a, const em_site_t *b)
{
	if(a->access.kind != b->access.kind)
		return ORDER(a->access.kind, b->access.kind);
	return em_site_is_cell(a) ? compare_cells(&a->access.cell, &b->access.cell)
							  : strcasecmp(a->access.id, b->access.id);
}

static em_site_t site_of(const entry_t *entry)
{
	size_t cursor = entry->place;
	em_site_t site;

	if(!is_cell(entry->kind))
		return em_tables_access(entry->tables, entry->place);
	em_tables_next_cell(entry->tables, &cursor, &site);
	return site;
}

static int compare_entries(const void *left, const void *right)
{
	const entry_t *a = left;
	const entry_t *b = right;
	em_site_t sites[2];

	if(a->kind != b->kind)
		return ORDER(a->kind, b->kind);
	if(is_cell(a->kind))
		return compare_cells(&a->cell, &b->cell);
	sites[0] = site_of(a);
	sites[1] = site_of(b);
	return em_site_compare(&sites[0], &sites[1]);
}

static void add(em_sites_t *sites, em_site_t site, size_t place)
{
	entry_t entry = {
			site.access.cell, site.access.kind, (uint32_t)place, sites->tables};

	em_append(&sites->order, &entry, sizeof(entry));
	sites->count++;
}

em_sites_t em_sites_new(const em_dataset_t *data)
{
	em_sites_t sites = {.tables = data->tables};
	em_site_t cell;

	for(size_t place = 0, next = 0;
			em_tables_next_cell(data->tables, &next, &cell); place = next)
		add(&sites, cell, place);
	for(size_t i = 0; i < data->counts.accesses; i++)
		add(&sites, em_tables_access(data->tables, i), i);
	em_sort(&sites.order, sizeof(entry_t), compare_entries);
	return sites;
}

void em_sites_free(em_sites_t *sites)
{
	em_array_free(&sites->order, &em_sure_alloc);
}

em_site_t em_sites_get(const em_sites_t *sites, size_t index)
{
	return site_of(&EM_ITEMS(sites->order, entry_t)[index]);
}

static em_access_t with_radio(em_access_t access)
{
	if(access.kind == EM_ACCESS_UNKNOWN)
		access.kind = EM_ACCESS_LTE;
	return access;
}

em_words_t em_site_words(const em_site_t *site)
{
	em_access_t access = with_radio(site->access);
	em_words_t words;
	em_buf_t text = em_buf_fixed(words.s, sizeof(words.s));

	em_access_format(&access, &text);
	if(site->access.kind == EM_ACCESS_UNKNOWN)
		return em_words("any%s", strchr(words.s, ':'));
	return words;
}

em_whereabouts_t em_site_caller(const em_site_t *site)
{
	return (em_whereabouts_t){
			.accesses = {with_radio(site->access)}, .access_count = 1};
}
