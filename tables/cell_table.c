/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The cells are the slots of an open hash table, so that a lookup touches
 * memory once however many there are. A second table of indices finds an LTE or
 * NR cell whose area is not known. */
#include "cell_table.h"

#define HAS_ID ((uint64_t)1 << (EM_CELL_ID_BITS + EM_CELL_AREA_BITS))
#define HAS_AREA (HAS_ID << 1)
#define ID_PART (HAS_ID | EM_MAX_CELL_ID)

/* A row's form: its radio (or any) and the length of its MNC (or either). */
#define FORM(kind, mnc_digits) ((unsigned)(kind)*4 + (mnc_digits))
#define NETWORK(form, mcc, mnc) (((form)*1000 + (mcc)) * 1000 + (mnc))

static uint64_t identity_of(uint32_t area, uint64_t id)
{
	return (area == EM_NO_AREA ? 0
							   : HAS_AREA | (uint64_t)area << EM_CELL_ID_BITS)
		   | (id == EM_NO_CELL ? 0 : HAS_ID | id);
}

static size_t home_of(uint64_t identity, uint32_t network, size_t slots)
{
	return em_first_slot(identity + network * 0x632be59bd9b4e019U, slots);
}

/* The cell's slot, or the free one where it belongs. */
static em_cell_slot_t *probe(
		const em_tables_t *tables, uint64_t identity, uint32_t network)
{
	em_cell_slot_t *cells = tables->cells.items;
	size_t slots = EM_LENGTH(tables->cells, em_cell_slot_t);
	size_t i = home_of(identity, network, slots);

	while(cells[i].identity
			&& (cells[i].identity != identity || cells[i].network != network))
		i = em_next_slot(i, slots);
	return &cells[i];
}

/* Likewise in the second table, whose slots hold an index plus one. */
static uint32_t *probe_by_id(
		const em_tables_t *tables, uint64_t identity, uint32_t network)
{
	const em_cell_slot_t *cells = tables->cells.items;
	uint32_t *links = tables->cells_by_id.items;
	size_t slots = EM_LENGTH(tables->cells_by_id, uint32_t);
	size_t i = home_of(identity & ID_PART, network, slots);

	while(links[i]
			&& ((cells[links[i] - 1].identity ^ identity) & ID_PART
					|| cells[links[i] - 1].network != network))
		i = em_next_slot(i, slots);
	return &links[i];
}

static unsigned form_of(const em_cell_slot_t *cell)
{
	return cell->network / NETWORK(1, 0, 0);
}

static em_access_kind_t radio_of(const em_cell_slot_t *cell)
{
	return (em_access_kind_t)(form_of(cell) / FORM(1, 0));
}

static bool is_findable_by_id(const em_cell_slot_t *cell)
{
	return cell->identity & HAS_ID && em_cell_id_is_enough(radio_of(cell));
}

void em_cell_slot_name(
		em_cell_slot_t *slot, em_access_kind_t radio, const em_cell_t *cell)
{
	slot->identity = identity_of(cell->area, cell->id);
	slot->network =
			NETWORK(FORM(radio, cell->mnc_digits), cell->mcc, cell->mnc);
}

static size_t slots_for(size_t count)
{
	return count + count / 2 + 1;
}

int em_cell_table_make(em_loader_t *loader, size_t rows, size_t by_id)
{
	em_tables_t *draft = &loader->draft;

	if(em_load_add(loader, &draft->cells, NULL,
			   slots_for(rows) * sizeof(em_cell_slot_t))
			< 0)
		return -1;
	return em_load_add(loader, &draft->cells_by_id, NULL,
			slots_for(by_id) * sizeof(uint32_t));
}

void em_cell_table_prefetch(
		const em_tables_t *draft, const em_cell_slot_t *cell)
{
	__builtin_prefetch(EM_ITEMS(draft->cells, em_cell_slot_t)
					   + home_of(cell->identity, cell->network,
							   EM_LENGTH(draft->cells, em_cell_slot_t)));
	__builtin_prefetch(EM_ITEMS(draft->cells_by_id, uint32_t)
					   + home_of(cell->identity & ID_PART, cell->network,
							   EM_LENGTH(draft->cells_by_id, uint32_t)));
}

em_lead_t *em_cell_table_place(em_tables_t *draft, const em_cell_slot_t *cell)
{
	em_cell_slot_t *slot = probe(draft, cell->identity, cell->network);
	uint32_t *link;

	if(slot->identity)
		return &slot->lead;
	*slot = (em_cell_slot_t){
			cell->identity, cell->network, {EM_NONE, EM_NO_LATITUDE, 0}};
	draft->counts.cells++;
	draft->cell_forms |= 1U << form_of(cell);
	if(!is_findable_by_id(cell))
		return &slot->lead;
	link = probe_by_id(draft, cell->identity, cell->network);
	if(!*link)
		*link = (uint32_t)(slot - EM_ITEMS(draft->cells, em_cell_slot_t)) + 1;
	return &slot->lead;
}

static em_found_t lead_of(const em_tables_t *tables, const em_cell_slot_t *cell,
		em_occasion_t occasion)
{
	if(!cell->identity)
		return (em_found_t){NULL, NULL};
	return em_lead_for(tables, &cell->lead, occasion);
}

static em_found_t find_in_form(const em_tables_t *tables, unsigned form,
		const em_cell_t *wanted, em_occasion_t occasion)
{
	uint64_t identity = identity_of(wanted->area, wanted->id);
	uint32_t network = NETWORK(form, wanted->mcc, wanted->mnc);
	em_found_t found =
			lead_of(tables, probe(tables, identity, network), occasion);
	uint32_t link;

	if(found.lead || wanted->id == EM_NO_CELL)
		return found;
	if(wanted->area != EM_NO_AREA) /* a row may have left the area out */
		return lead_of(
				tables, probe(tables, identity & ID_PART, network), occasion);
	link = *probe_by_id(tables, identity, network);
	if(!link)
		return found;
	return lead_of(tables,
			&EM_ITEMS(tables->cells, const em_cell_slot_t)[link - 1], occasion);
}

static bool is_possible(const em_cell_t *cell)
{
	return cell->mcc <= 999 && cell->mnc <= 999
		   && (cell->area <= EM_MAX_CELL_AREA || cell->area == EM_NO_AREA)
		   && (cell->id <= EM_MAX_CELL_ID || cell->id == EM_NO_CELL);
}

/* A row that names the radio, or the length of the MNC, comes first. */
static em_found_t find(const em_tables_t *tables, em_access_kind_t radio,
		const em_cell_t *wanted, em_occasion_t occasion)
{
	const em_access_kind_t radios[] = {radio, EM_ACCESS_UNKNOWN};
	static const unsigned lengths[] = {2, 3, 0};
	em_found_t found = {NULL, NULL};

	if(!is_possible(wanted))
		return found;
	for(size_t r = 0; r < EM_COUNT(radios); r++)
		for(size_t l = 0; l < EM_COUNT(lengths) && !found.lead; l++) {
			unsigned form = FORM(radios[r], lengths[l]);

			if(tables->cell_forms & 1U << form
					&& (!lengths[l] || !wanted->mnc_digits
							|| lengths[l] == wanted->mnc_digits))
				found = find_in_form(tables, form, wanted, occasion);
		}
	return found;
}

em_found_t em_cell_find(const em_tables_t *tables, const em_access_t *access,
		em_occasion_t occasion)
{
	if(access->cell.id == EM_NO_CELL)
		return (em_found_t){NULL, NULL};
	return find(tables, access->kind, &access->cell, occasion);
}

em_found_t em_cell_area_find(const em_tables_t *tables,
		const em_access_t *access, em_occasion_t occasion)
{
	em_cell_t whole_area = access->cell;

	if(whole_area.area == EM_NO_AREA)
		return (em_found_t){NULL, NULL};
	whole_area.id = EM_NO_CELL;
	return find(tables, access->kind, &whole_area, occasion);
}

static em_cell_t describe(const em_cell_slot_t *cell)
{
	uint64_t identity = cell->identity;

	return (em_cell_t){.mcc = (uint16_t)(cell->network / 1000 % 1000),
			.mnc = (uint16_t)(cell->network % 1000),
			.mnc_digits = (uint8_t)(form_of(cell) % FORM(1, 0)),
			.area = identity & HAS_AREA ? (uint32_t)(identity >> EM_CELL_ID_BITS
													 & EM_MAX_CELL_AREA)
										: EM_NO_AREA,
			.id = identity & HAS_ID ? identity & EM_MAX_CELL_ID : EM_NO_CELL};
}

bool em_tables_next_cell(
		const em_tables_t *tables, size_t *cursor, em_site_t *cell)
{
	while(*cursor < EM_LENGTH(tables->cells, em_cell_slot_t)) {
		const em_cell_slot_t *slot =
				&EM_ITEMS(tables->cells, const em_cell_slot_t)[(*cursor)++];

		if(slot->identity) {
			*cell = em_lead_site(tables, &slot->lead);
			cell->access.kind = radio_of(slot);
			cell->access.cell = describe(slot);
			return true;
		}
	}
	return false;
}
