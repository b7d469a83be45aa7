/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Asks which area answers at points all over a shape. Holes, enclaves, services
 * and dates thus count just as they do for a caller at one point. */
#include "nearby.h"

#define SAMPLES_IN_A_ROUND 512
#define MAX_SAMPLES 8192
/* The samples are spread evenly, so they err far less than random ones. */
#define CLEAR_LEAD 0.04
/* An area that finds no slot came late, and so is one of the smallest. */
#define SLOTS 2048
#define MAX_PROBES 8

typedef struct
{
	uint32_t area;
	float ground; /* 0: the slot is free */
} share_t;

typedef struct
{
	share_t shares[SLOTS];
	double ground; /* of the whole shape */
} tally_t;

static void credit(tally_t *tally, uint32_t area, double ground)
{
	for(uint32_t probe = 0; probe < MAX_PROBES; probe++) {
		share_t *share =
				&tally->shares[(area * MAX_PROBES + area + probe) % SLOTS];

		if(share->ground == 0 || share->area == area) {
			*share = (share_t){area, share->ground + (float)ground};
			return;
		}
	}
}

/* *lead is by how much of the shape it is ahead of the next. */
static share_t leader_of(const tally_t *tally, double *lead)
{
	share_t first = {0, 0};
	float second = 0;

	for(size_t i = 0; i < SLOTS; i++) {
		share_t share = tally->shares[i];

		if(share.ground > first.ground) {
			second = first.ground;
			first = share;
		} else if(share.ground > second) {
			second = share.ground;
		}
	}
	*lead = (first.ground - second) / tally->ground;
	return first;
}

static void add_round(tally_t *tally, const em_tables_t *tables,
		const em_outline_t *outline, em_occasion_t occasion, unsigned first)
{
	for(unsigned n = first; n < first + SAMPLES_IN_A_ROUND; n++) {
		em_point_t point;
		double ground = em_outline_sample(outline, n, &point);
		size_t area;

		tally->ground += ground;
		if(ground > 0
				&& em_area_at(
						tables, point, occasion.service, occasion.now, &area))
			credit(tally, (uint32_t)area, ground);
	}
}

bool em_area_most_overlapped(const em_tables_t *tables,
		const em_outline_t *outline, em_occasion_t occasion, size_t *area)
{
	tally_t tally = {.ground = 0};
	share_t leader = {0, 0};
	double lead = 0;

	for(unsigned n = 0; n < MAX_SAMPLES && lead < CLEAR_LEAD;
			n += SAMPLES_IN_A_ROUND) {
		add_round(&tally, tables, outline, occasion, n);
		if(!(tally.ground > 0))
			return false;
		leader = leader_of(&tally, &lead);
		/* More samples can find an area only if a border touches the shape. */
		if(!n && leader.ground == 0
				&& !em_area_nearest(tables, outline, occasion, 0, area))
			return false;
	}
	*area = leader.area;
	return leader.ground > 0;
}
