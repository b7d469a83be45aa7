/* SPDX-License-Identifier: GPL-2.0-or-later */
/* cells.csv */
#include "cell_table.h"
#include "csv.h"
#include "scope.h"
#include "sectors.h"
#include "values.h"

#define ROWS_AHEAD 8
#define EITHER_STATION "enb/gnb enb/gnbid enodeb/gnodeb enodeb/gnodebid"

enum
{
	MCC,
	NET,
	RADIO,
	AREA,
	CELL,
	LON,
	LAT,
	PSAP,
	SERVICE,
	EFFECTIVE,
	EXPIRE,
	ENODEB,
	GNODEB,
	GNODEB_BITS,
	SECTOR
};

typedef struct
{
	em_cell_slot_t cell;
	uint32_t line;
	uint32_t scope; /* an index, or EM_NONE */
} row_t;

typedef struct
{
	em_array_t rows, scopes;
	size_t findable_by_id;
	em_tally_t other_radio, at_zero, nowhere, incomplete, either_station;
	em_repeats_t repeats;
	em_sectors_t sectors;
} reading_t;

/* OpenCelliD drops leading zeros, so only one that was kept tells a length. */
static unsigned mnc_digits_of(em_span_t net)
{
	net = em_value_digits(net);
	return net.s[0] == '0' && (net.len == 2 || net.len == 3) ? (unsigned)net.len
															 : 0;
}

static int load_network(
		em_loader_t *loader, const em_span_t *values, em_cell_t *cell)
{
	uint64_t mcc = 0;
	uint64_t mnc = 0;

	if(em_load_integer(loader, "mcc", values[MCC], 999, &mcc) < 0
			|| em_load_integer(loader, "net", values[NET], 999, &mnc) < 0)
		return -1;
	cell->mcc = (uint16_t)mcc;
	cell->mnc = (uint16_t)mnc;
	cell->mnc_digits = (uint8_t)mnc_digits_of(values[NET]);
	return 0;
}

static bool has_station(const em_span_t *values)
{
	return values[ENODEB].len || values[GNODEB].len;
}

/* Half of a station and sector, with no area that the row could hold for. */
static bool is_incomplete(const em_span_t *values, em_access_kind_t radio)
{
	if(values[AREA].len || values[CELL].len)
		return false;
	return has_station(values)
				   ? !values[SECTOR].len || !em_cell_id_is_enough(radio)
				   : values[SECTOR].len > 0;
}

/* 1, or 0 for a row whose sector makes no cell, or -1. */
static int load_id(em_loader_t *loader, reading_t *reading,
		const em_span_t *values, em_access_kind_t *radio, uint64_t *id)
{
	const em_station_t station = {values[ENODEB], values[GNODEB],
			values[GNODEB_BITS], values[SECTOR]};

	*id = EM_NO_CELL;
	if(values[CELL].len
			&& em_load_integer(loader, "cell", values[CELL], EM_MAX_CELL_ID, id)
					   < 0)
		return -1;
	if(has_station(values) && em_cell_id_is_enough(*radio)) {
		em_access_kind_t stated = *radio;

		em_sector_join(loader, &reading->sectors, &station, radio, id);
		if(*radio != stated && loader->columns_in_doubt & EM_COLUMN_BIT(ENODEB))
			em_load_tally(loader, &reading->either_station);
		return *id != EM_NO_CELL || !station.sector.len;
	}
	if(*id == EM_NO_CELL && station.sector.len)
		em_load_warn(loader, "the sector has no eNodeB or gNodeB, so the row "
							 "holds for its whole area");
	return 1;
}

static int load_area(em_loader_t *loader, em_span_t value,
		em_access_kind_t radio, em_cell_t *cell)
{
	uint64_t area = EM_NO_AREA;

	if((value.len || cell->id == EM_NO_CELL || !em_cell_id_is_enough(radio))
			&& em_load_integer(loader, "area", value, EM_MAX_CELL_AREA, &area)
					   < 0)
		return -1;
	cell->area = (uint32_t)area;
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

static int add_row(em_loader_t *loader, reading_t *reading,
		const em_span_t *values, row_t *row)
{
	const em_scope_t *scope;
	em_scope_t storage;

	if(em_load_lead(
			   loader, values[PSAP], values[LAT], values[LON], &row->cell.lead)
			< 0)
		return -1;
	if(em_lead_is_empty(&row->cell.lead)) {
		bool has_position =
				values[LAT].len && !em_value_is_missing(values[LAT]);

		em_load_tally(
				loader, has_position ? &reading->at_zero : &reading->nowhere);
		return 0;
	}
	if(em_load_scope_if_any(loader, values + SERVICE, &storage, &scope) < 0)
		return -1;
	row->scope =
			scope ? (uint32_t)EM_LENGTH(reading->scopes, em_scope_t) : EM_NONE;
	if(scope
			&& em_load_add(loader, &reading->scopes, scope, sizeof(*scope)) < 0)
		return -1;
	return em_load_add(loader, &reading->rows, row, sizeof(*row));
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	reading_t *reading = context;
	em_access_kind_t radio = read_radio(values[RADIO]);
	row_t row = {.line = (uint32_t)loader->position};
	em_cell_t cell;
	int result;

	if(values[RADIO].len && !em_access_is_cellular(radio)) {
		em_load_tally(loader, &reading->other_radio);
		return 0;
	}
	if(is_incomplete(values, radio)) {
		em_load_tally(loader, &reading->incomplete);
		return 0;
	}
	if(load_network(loader, values, &cell) < 0)
		return -1;
	result = load_id(loader, reading, values, &radio, &cell.id);
	if(result <= 0)
		return result;
	if(load_area(loader, values[AREA], radio, &cell) < 0)
		return -1;
	em_cell_slot_name(&row.cell, radio, &cell);
	reading->findable_by_id +=
			cell.id != EM_NO_CELL && em_cell_id_is_enough(radio);
	return add_row(loader, reading, values, &row);
}

static int insert(em_loader_t *loader, reading_t *reading, const row_t *row)
{
	const em_scope_t *scopes = reading->scopes.items;
	em_lead_t *place = em_cell_table_place(&loader->draft, &row->cell);

	if(row->scope == EM_NONE && em_lead_is_empty(place)) {
		*place = row->cell.lead;
		return 0;
	}
	loader->position = row->line;
	if(em_lead_add(loader, place, &row->cell.lead,
			   row->scope == EM_NONE ? NULL : &scopes[row->scope],
			   &reading->repeats)
			== 0)
		return 0;
	/* A release that read only one column saw two cells here, and loaded them.
	 */
	if(reading->sectors.joined
			|| loader->columns_in_doubt & EM_COLUMN_BIT(CELL))
		return em_load_forgive(loader, "that one counts");
	return em_load_go_on(loader);
}

static void sum_up(em_loader_t *loader, const reading_t *reading)
{
	em_load_warn_of(loader, reading->other_radio,
			"skipped: the radio is not GSM, UMTS, LTE or NR");
	em_load_warn_of(loader, reading->at_zero, "skipped: the position is 0, 0");
	em_load_warn_of(loader, reading->nowhere,
			"skipped: the cell has neither a position nor a psap");
	em_load_warn_of(loader, reading->incomplete,
			"skipped: it has no area, and its station and sector make no cell");
	em_load_warn_of(loader, reading->either_station,
			"the station is taken for an eNodeB: say LTE or NR in a column "
			"radio");
	em_load_warn_of(loader, reading->repeats.moved,
			"the cell is listed again at another position; the first counts");
	em_load_note_of(loader, reading->repeats.repeated,
			"skipped: it repeats an earlier row");
	em_sectors_warn(loader, &reading->sectors);
}

static int fill_table(em_loader_t *loader, reading_t *reading)
{
	const row_t *rows = reading->rows.items;
	size_t count = EM_LENGTH(reading->rows, row_t);

	loader->position = 0;
	if(em_cell_table_make(loader, count, reading->findable_by_id) < 0)
		return -1;
	for(size_t i = 0; i < count; i++) {
		if(i + ROWS_AHEAD < count)
			em_cell_table_prefetch(&loader->draft, &rows[i + ROWS_AHEAD].cell);
		if(insert(loader, reading, &rows[i]) < 0)
			return -1;
	}
	sum_up(loader, reading);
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

static bool is_identity(em_span_t value, const em_span_t *values)
{
	uint64_t id;

	(void)values;
	return em_span_to_uint(em_value_digits(value), 10, &id) && id
		   && id <= EM_MAX_CELL_ID;
}

static bool is_number(em_span_t value, const em_span_t *values)
{
	uint64_t unused;

	(void)values;
	return em_span_to_uint(em_value_digits(value), 10, &unused);
}

/* Beside a whole identity it may be a remark, such as 5G for an LTE anchor. */
static bool tells_the_station(em_span_t value, const em_span_t *values)
{
	uint64_t id = 0;

	if(values[CELL].len
			&& !em_span_to_uint(em_value_digits(values[CELL]), 10, &id))
		return false;
	return !values[RADIO].len && has_station(values) && id <= UINT8_MAX
		   && em_access_is_cellular(read_radio(value));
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
					[PSAP] = {"psap", false, "psapid"},
					[SERVICE] = {EM_SERVICE_COLUMN},
					[EFFECTIVE] = {EM_EFFECTIVE_COLUMN},
					[EXPIRE] = {EM_EXPIRE_COLUMN},
					[ENODEB] = {"eNodeB", false,
							"enodebid enb enbid " EITHER_STATION},
					[GNODEB] = {"gNodeB", false, "gnodebid gnb gnbid"},
					[GNODEB_BITS] = {"gNodeB_bits", false,
							"gnodebidbits gnbbits gnbidbits gnodeblength "
							"gnodebidlength gnblength gnbidlength"},
					[SECTOR] = {"sector", false, "localcellid lcid sectorid"}},
			/* Beside a local cell id, the sector is the antenna's. */
			.rivals = {{CELL, "eci", is_identity}, {CELL, "nci", is_identity},
					{SECTOR, "localcellid lcid", is_number},
					{RADIO, "technology tech", tells_the_station}},
			.doubtful = EITHER_STATION,
			.stand_ins = {[AREA] =
								  EM_COLUMN_BIT(ENODEB) | EM_COLUMN_BIT(GNODEB),
					[CELL] = EM_COLUMN_BIT(SECTOR)},
			.first_lenient = SERVICE,
			.reports_repeats = true,
			.max_rows = EM_MAX_CELLS,
			.read_row = read_row,
			.implied_header = opencellid_header};
	reading_t reading = {0};
	int result = em_csv_read(loader, contents, &format, &reading);

	if(result == 0)
		result = fill_table(loader, &reading);
	em_array_free(&reading.rows, loader->options->scratch);
	em_array_free(&reading.scopes, loader->options->scratch);
	return result;
}
