/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sectors.h"

#include "values.h"

#define ECI_BITS 28
#define NCI_BITS 36
#define ENODEB_BITS 20
#define MIN_GNODEB_BITS 22
#define MAX_GNODEB_BITS 32
#define ASSUMED_GNODEB_BITS 24

typedef struct
{
	uint64_t node;
	unsigned sector_bits;
	bool is_assumed;
} layout_t;

/* Whoever calls it gives a warning in place of the error. */
static bool read_number(
		em_loader_t *loader, em_span_t value, unsigned bits, uint64_t *number)
{
	return em_load_integer(loader, "", value, ((uint64_t)1 << bits) - 1, number)
		   == 0;
}

static bool read_layout(em_loader_t *loader, const em_station_t *station,
		bool is_nr, layout_t *layout)
{
	uint64_t bits = is_nr ? ASSUMED_GNODEB_BITS : ENODEB_BITS;
	bool takes_gnodeb = is_nr ? station->gnodeb.len : !station->enodeb.len;

	layout->is_assumed = is_nr && !station->gnodeb_bits.len;
	if(is_nr && !layout->is_assumed
			&& (!read_number(loader, station->gnodeb_bits, NCI_BITS, &bits)
					|| bits < MIN_GNODEB_BITS || bits > MAX_GNODEB_BITS))
		return false;
	layout->sector_bits = (is_nr ? NCI_BITS : ECI_BITS) - (unsigned)bits;
	return read_number(loader, takes_gnodeb ? station->gnodeb : station->enodeb,
			(unsigned)bits, &layout->node);
}

static bool is_whole(uint64_t id, bool is_nr)
{
	return id != EM_NO_CELL
		   && id >> (is_nr ? NCI_BITS - MIN_GNODEB_BITS
						   : ECI_BITS - ENODEB_BITS);
}

void em_sector_join(em_loader_t *loader, em_sectors_t *sectors,
		const em_station_t *station, em_access_kind_t *radio, uint64_t *id)
{
	bool is_nr = *radio == EM_ACCESS_NR
				 || (*radio == EM_ACCESS_UNKNOWN && !station->enodeb.len);
	uint64_t sector = *id;
	layout_t layout;

	if(is_whole(*id, is_nr))
		return;
	if(*id == EM_NO_CELL && !station->sector.len) {
		em_load_tally(loader, &sectors->without_sector);
		return;
	}
	if(!read_layout(loader, station, is_nr, &layout)
			|| (*id == EM_NO_CELL
					&& !read_number(loader, station->sector, NCI_BITS, &sector))
			|| sector >> layout.sector_bits) {
		em_load_tally(loader, &sectors->unfit);
		return;
	}
	if(layout.is_assumed)
		em_load_tally(loader, &sectors->assumed);
	sectors->joined++;
	*radio = is_nr ? EM_ACCESS_NR : EM_ACCESS_LTE;
	*id = layout.node << layout.sector_bits | sector;
}

void em_sectors_warn(em_loader_t *loader, const em_sectors_t *sectors)
{
	em_load_warn_of(loader, sectors->assumed,
			"the gNodeB id is taken to have 24 bits: give its length, 22 to "
			"32, "
			"in a column gNodeB_bits");
	em_load_warn_of(loader, sectors->unfit,
			"the eNodeB or gNodeB, its length and the sector make no cell id, "
			"so only the column cell is read, and without it the row is "
			"skipped");
	em_load_warn_of(loader, sectors->without_sector,
			"the eNodeB or gNodeB has no sector, so the row holds for its "
			"whole "
			"area");
}
