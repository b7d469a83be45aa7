/* SPDX-License-Identifier: GPL-2.0-or-later */
/* cells.csv. The rows are the slots of an open hash table, so that a lookup
 * touches memory once however many there are. A second table of indices finds
 * an LTE or NR cell whose area is not known. */
#include "csv.h"
#include "values.h"

#define ID_BITS 36   /* NCI */
#define AREA_BITS 24 /* 5GS TAC */
#define MAX_ID (((uint64_t)1 << ID_BITS) - 1)
#define MAX_AREA (((uint64_t)1 << AREA_BITS) - 1)
#define HAS_ID ((uint64_t)1 << (ID_BITS + AREA_BITS))
#define HAS_AREA (HAS_ID << 1)
#define ID_PART (HAS_ID | MAX_ID)

enum
{
	MCC,
	NET,
	RADIO,
	AREA,
	CELL,
	LON,
	LAT,
	PSAP
};

/* A row's form: its radio (or any) and the length of its MNC (or either). */
#define FORM(kind, mnc_digits) ((unsigned)(kind)*4 + (mnc_digits))
#define NETWORK(form, mcc, mnc) (((form)*1000 + (mcc)) * 1000 + (mnc))

typedef struct
{
	uint64_t identity; /* HAS_AREA, HAS_ID, area, id; 0 in a free slot */
	uint32_t network;
	em_lead_t lead;
} cell_t;

typedef struct
{
	cell_t cell;
	size_t line;
} row_t;

typedef struct
{
	em_array_t rows;
	size_t findable_by_id;
	em_tally_t other_radio, nowhere, moved;
} reading_t;

static uint64_t identity_of(uint32_t area, uint64_t id)
{
	return (area == EM_NO_AREA ? 0 : HAS_AREA | (uint64_t)area << ID_BITS)
		   | (id == EM_NO_CELL ? 0 : HAS_ID | id);
}

static size_t home_of(uint64_t identity, uint32_t network, size_t slots)
{
	return em_first_slot(identity + network * 0x632be59bd9b4e019U, slots);
}

/* The cell's slot, or the free one where it belongs. */
static cell_t *probe(
		const em_tables_t *tables, uint64_t identity, uint32_t network)
{
	cell_t *cells = tables->cells.items;
	size_t slots = EM_LENGTH(tables->cells, cell_t);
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
	const cell_t *cells = tables->cells.items;
	uint32_t *links = tables->cells_by_id.items;
	size_t slots = EM_LENGTH(tables->cells_by_id, uint32_t);
	size_t i = home_of(identity & ID_PART, network, slots);

	while(links[i]
			&& ((cells[links[i] - 1].identity ^ identity) & ID_PART
					|| cells[links[i] - 1].network != network))
		i = em_next_slot(i, slots);
	return &links[i];
}

static unsigned form_of(const cell_t *cell)
{
	return cell->network / NETWORK(1, 0, 0);
}

static em_access_kind_t radio_of(const cell_t *cell)
{
	return (em_access_kind_t)(form_of(cell) / FORM(1, 0));
}

/* An ECI or NCI is unique in its network (23.003 19.6, 19.6A); a CI is not. */
static bool id_is_enough(em_access_kind_t radio)
{
	return radio != EM_ACCESS_GERAN && radio != EM_ACCESS_UTRAN;
}

static bool is_findable_by_id(const cell_t *cell)
{
	return cell->identity & HAS_ID && id_is_enough(radio_of(cell));
}

/* OpenCelliD drops leading zeros, so only one that was kept tells a length. */
static unsigned mnc_digits_of(em_span_t net)
{
	net = em_value_digits(net);
	return net.s[0] == '0' && (net.len == 2 || net.len == 3) ? (unsigned)net.len
															 : 0;
}

static int load_identity(em_loader_t *loader, const em_span_t *values,
		em_access_kind_t radio, cell_t *cell)
{
	uint64_t mcc = 0;
	uint64_t mnc = 0;
	uint64_t area = EM_NO_AREA;
	uint64_t id = EM_NO_CELL;
	bool needs_area = !values[CELL].len || !id_is_enough(radio);

	if(em_load_integer(loader, "mcc", values[MCC], 999, &mcc) < 0
			|| em_load_integer(loader, "net", values[NET], 999, &mnc) < 0)
		return -1;
	if((values[AREA].len || needs_area)
			&& em_load_integer(loader, "area", values[AREA], MAX_AREA, &area)
					   < 0)
		return -1;
	if(values[CELL].len
			&& em_load_integer(loader, "cell", values[CELL], MAX_ID, &id) < 0)
		return -1;
	cell->identity = identity_of((uint32_t)area, id);
	cell->network = (uint32_t)NETWORK(
			(uint64_t)FORM(radio, mnc_digits_of(values[NET])), mcc, mnc);
	return 0;
}

/* With the names that operators' and other public cell lists use. */
static em_access_kind_t read_radio(em_span_t name)
{
	static const struct
	{
		const char *name;
		em_access_kind_t radio;
	} others[] = {{"2G", EM_ACCESS_GERAN}, {"3G", EM_ACCESS_UTRAN},
			{"WCDMA", EM_ACCESS_UTRAN}, {"4G", EM_ACCESS_LTE},
			{"E-UTRAN", EM_ACCESS_LTE}, {"5G", EM_ACCESS_NR}};

	for(size_t i = 0; i < EM_COUNT(others); i++)
		if(em_span_is(name, others[i].name))
			return others[i].radio;
	return em_access_kind_parse(name);
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	reading_t *reading = context;
	em_access_kind_t radio = read_radio(values[RADIO]);
	row_t row = {.line = loader->position};
	em_lead_t *lead = &row.cell.lead;

	if(values[RADIO].len && !em_access_is_cellular(radio)) {
		em_load_tally(loader, &reading->other_radio);
		return 0;
	}
	if(load_identity(loader, values, radio, &row.cell) < 0
			|| em_load_lead(
					   loader, values[PSAP], values[LAT], values[LON], lead)
					   < 0)
		return -1;
	if(lead->psap == EM_NONE && lead->lat_e7 == EM_NO_LATITUDE) {
		em_load_tally(loader, &reading->nowhere);
		return 0;
	}
	reading->findable_by_id += is_findable_by_id(&row.cell);
	return em_load_add(loader, &reading->rows, &row, sizeof(row));
}

static int insert(em_loader_t *loader, const row_t *row, em_tally_t *moved)
{
	em_tables_t *draft = &loader->draft;
	const cell_t *cell = &row->cell;
	cell_t *slot = probe(draft, cell->identity, cell->network);
	uint32_t *link;

	loader->position = row->line;
	if(slot->identity)
		return em_merge_leads(loader, &slot->lead, &cell->lead, moved);
	*slot = *cell;
	draft->counts.cells++;
	draft->cell_forms |= 1U << form_of(cell);
	if(!is_findable_by_id(cell))
		return 0;
	link = probe_by_id(draft, cell->identity, cell->network);
	if(!*link)
		*link = (uint32_t)(slot - EM_ITEMS(draft->cells, cell_t)) + 1;
	return 0;
}

static size_t slots_for(size_t count)
{
	return count + count / 2 + 1;
}

static int fill_table(em_loader_t *loader, reading_t *reading)
{
	em_tables_t *draft = &loader->draft;
	const row_t *rows = reading->rows.items;
	size_t count = EM_LENGTH(reading->rows, row_t);

	loader->position = 0;
	if(em_load_add(
			   loader, &draft->cells, NULL, slots_for(count) * sizeof(cell_t))
					< 0
			|| em_load_add(loader, &draft->cells_by_id, NULL,
					   slots_for(reading->findable_by_id) * sizeof(uint32_t))
					   < 0)
		return -1;
	for(size_t i = 0; i < count; i++)
		if(insert(loader, &rows[i], &reading->moved) < 0)
			return -1;
	em_load_warn_of(loader, reading->other_radio,
			"skipped: the radio is not GSM, UMTS, LTE or NR");
	em_load_warn_of(loader, reading->nowhere, "skipped: the position is 0, 0");
	em_load_warn_of(loader, reading->moved,
			"the cell is listed again at another position; the first counts");
	return 0;
}

/* OpenCelliD's downloads for one country come without their header. */
static const char *opencellid_header(em_span_t start)
{
	em_span_t line = em_span_cut(&start, '\n');
	em_span_t radio = em_span_cut(&line, ',');
	size_t commas = 1;

	for(size_t i = 0; i < line.len; i++)
		commas += line.s[i] == ',';
	if(commas != 13
			|| !(em_access_is_cellular(em_access_kind_parse(radio))
					|| em_span_is(radio, "CDMA")))
		return NULL;
	return "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,"
		   "created,updated,averageSignal";
}

int em_read_cells(em_loader_t *loader, em_contents_t contents)
{
	static const em_csv_format_t format = {
			.columns = {[MCC] = {"mcc", true, NULL},
					[NET] = {"net", true, "mnc"},
					[RADIO] = {"radio", false, "rat"},
					[AREA] = {"area", true, "lac tac"},
					[CELL] = {"cell", true, "cellid eci nci"},
					[LON] = {"lon", false, "longitude long lng"},
					[LAT] = {"lat", false, "latitude"},
					[PSAP] = {"psap", false, "psapid"}},
			.max_rows = EM_MAX_CELLS,
			.read_row = read_row,
			.implied_header = opencellid_header};
	reading_t reading = {0};
	int result = em_csv_read(loader, contents, &format, &reading);

	if(result == 0)
		result = fill_table(loader, &reading);
	em_array_free(&reading.rows, loader->options->scratch);
	return result;
}

static const cell_t *find_in_form(
		const em_tables_t *tables, unsigned form, const em_cell_t *wanted)
{
	uint64_t identity = identity_of(wanted->area, wanted->id);
	uint32_t network = NETWORK(form, wanted->mcc, wanted->mnc);
	const cell_t *cell;
	uint32_t link;

	if(!(tables->cell_forms & 1U << form))
		return NULL;
	cell = probe(tables, identity, network);
	if(cell->identity || wanted->id == EM_NO_CELL)
		return cell->identity ? cell : NULL;
	if(wanted->area != EM_NO_AREA) { /* a row may have left the area out */
		cell = probe(tables, identity & ID_PART, network);
		return cell->identity ? cell : NULL;
	}
	link = *probe_by_id(tables, identity, network);
	return link ? &EM_ITEMS(tables->cells, const cell_t)[link - 1] : NULL;
}

/* A row that names the radio, or the length of the MNC, comes first. */
static const em_lead_t *find(const em_tables_t *tables, em_access_kind_t radio,
		const em_cell_t *wanted)
{
	const em_access_kind_t radios[] = {radio, EM_ACCESS_UNKNOWN};
	static const unsigned lengths[] = {2, 3, 0};

	if(wanted->mcc > 999 || wanted->mnc > 999
			|| (wanted->area > MAX_AREA && wanted->area != EM_NO_AREA)
			|| (wanted->id > MAX_ID && wanted->id != EM_NO_CELL))
		return NULL;
	for(size_t r = 0; r < EM_COUNT(radios); r++)
		for(size_t l = 0; l < EM_COUNT(lengths); l++) {
			const cell_t *cell;

			if(lengths[l] && wanted->mnc_digits
					&& lengths[l] != wanted->mnc_digits)
				continue;
			cell = find_in_form(tables, FORM(radios[r], lengths[l]), wanted);
			if(cell)
				return &cell->lead;
		}
	return NULL;
}

const em_lead_t *em_cell_find(
		const em_tables_t *tables, const em_access_t *access)
{
	if(access->cell.id == EM_NO_CELL)
		return NULL;
	return find(tables, access->kind, &access->cell);
}

const em_lead_t *em_cell_area_find(
		const em_tables_t *tables, const em_access_t *access)
{
	em_cell_t whole_area = access->cell;

	if(whole_area.area == EM_NO_AREA)
		return NULL;
	whole_area.id = EM_NO_CELL;
	return find(tables, access->kind, &whole_area);
}

static em_cell_t describe(const cell_t *cell)
{
	uint64_t identity = cell->identity;

	return (em_cell_t){.mcc = (uint16_t)(cell->network / 1000 % 1000),
			.mnc = (uint16_t)(cell->network % 1000),
			.mnc_digits = (uint8_t)(form_of(cell) % FORM(1, 0)),
			.area = identity & HAS_AREA
							? (uint32_t)(identity >> ID_BITS & MAX_AREA)
							: EM_NO_AREA,
			.id = identity & HAS_ID ? identity & MAX_ID : EM_NO_CELL};
}

bool em_tables_next_cell(
		const em_tables_t *tables, size_t *cursor, em_site_t *cell)
{
	while(*cursor < EM_LENGTH(tables->cells, cell_t)) {
		const cell_t *slot =
				&EM_ITEMS(tables->cells, const cell_t)[(*cursor)++];

		if(slot->identity) {
			*cell = em_lead_site(tables, &slot->lead);
			cell->access.kind = radio_of(slot);
			cell->access.cell = describe(slot);
			return true;
		}
	}
	return false;
}
