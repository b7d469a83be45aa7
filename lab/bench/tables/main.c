/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables alone: lookups beside GEOS, and at ten times the size. Each figure
 * is CPU time; the two sides of a ratio alternate within the run. */
#include "../../../routing/decision.h"
#include "../../../test/unit/support/geos_map.h"
#include "inputs.h"
#include "rows.h"

#define ROUNDS 9
#define POINTS (1U << 17)
#define CACHED_POINTS (1U << 8)
#define SCALE 10
#define MOST_CELLS 1000000
#define LARGE_PRIME 15485863U
#define NO_TARGET 0
#define PSAP_HOST "psap.example.org"

typedef struct
{
	em_data_dir_t map, cells, both, callers, streets;
	size_t cell_count; /* and of callers and of street rows */
	em_geos_map_t geos;
	size_t mask; /* picks how many different points and cells are asked for */
	em_point_t points[POINTS];
	GEOSGeometry *geos_points[POINTS];
} world_t;

typedef void (*job_t)(world_t *world);

typedef struct
{
	double median, least, most;
} spread_t;

static const em_service_t sos = {EM_SOS};

static void require(bool condition, const char *otherwise)
{
	if(condition)
		return;
	fprintf(stderr, "No figure: %s\n", otherwise);
	exit(EXIT_FAILURE);
}

static void load(em_data_dir_t *dir)
{
	require(em_data_dir_load(dir), dir->error.text);
}

static void load_map(world_t *world)
{
	load(&world->map);
}

static void load_cells(world_t *world)
{
	load(&world->cells);
}

static void load_callers(world_t *world)
{
	load(&world->callers);
}

static void load_streets(world_t *world)
{
	load(&world->streets);
}

static size_t nth_row(const world_t *world, size_t i)
{
	return (i & world->mask) * LARGE_PRIME % world->cell_count;
}

static void find_callers(world_t *world)
{
	for(size_t i = 0; i < POINTS; i++)
		require(finds_nth_caller(world->callers.tables, nth_row(world, i)),
				"a caller got the wrong PSAP");
}

static void find_streets(world_t *world)
{
	for(size_t i = 0; i < POINTS; i++)
		require(finds_nth_street(world->streets.tables, nth_row(world, i)),
				"an address got the wrong PSAP");
}

static void search_index(world_t *world)
{
	size_t area;

	for(size_t i = 0; i < POINTS; i++)
		require(em_area_at(world->both.tables, world->points[i & world->mask],
						&sos, 0, &area),
				"the index missed a point");
}

/* GEOS gets its points ready made, and stops testing at the first hit. */
static void search_geos(world_t *world)
{
	size_t feature;

	for(size_t i = 0; i < POINTS; i++)
		require(em_geos_map_find(&world->geos,
						world->geos_points[i & world->mask], &feature, 1),
				"GEOS missed a point");
}

static bool decide(const world_t *world, const em_whereabouts_t *where)
{
	em_policy_t policy = em_policy_default();
	em_decision_t decision;

	em_decide(world->both.tables, &policy, &sos, where, 0, &decision);
	return decision.psap != NULL;
}

static void decide_by_point(world_t *world)
{
	em_whereabouts_t where = {.consent = EM_CONSENT_YES};

	where.location.shape.kind = EM_SHAPE_POINT;
	for(size_t i = 0; i < POINTS; i++) {
		where.location.shape.centroid = world->points[i & world->mask];
		require(decide(world, &where), "a point got no PSAP");
	}
}

static void decide_by_cell(world_t *world)
{
	em_whereabouts_t where = {.access_count = 1};
	size_t routed = 0;

	for(size_t i = 0; i < POINTS; i++) {
		where.accesses[0] = nth_cell(nth_row(world, i));
		routed += decide(world, &where);
	}
	/* Rounded to six decimals, a cell on the coast may end up at sea. */
	require(routed > POINTS - POINTS / 100, "cells got no PSAP");
}

/* Keeps the samples that are on the map, after checking the index's answer. */
static void choose_points(world_t *world)
{
	em_dice_t dice = em_dice(3);

	for(size_t count = 0; count < POINTS;) {
		em_point_t point = em_geos_map_sample(&world->geos, &dice);
		GEOSGeometry *probe = GEOSGeom_createPointFromXY(point.lon, point.lat);
		size_t features[2];
		size_t covering = em_geos_map_find(&world->geos, probe, features, 2);
		size_t area;
		bool found = em_area_at(world->map.tables, point, &sos, 0, &area);

		require(found == (covering > 0)
						&& (covering != 1 || area == features[0]),
				"the index and GEOS disagree");
		if(found)
			world->points[count++] = point;
		GEOSGeom_destroy(probe);
	}
	for(size_t i = 0; i < POINTS; i++)
		world->geos_points[i] = GEOSGeom_createPointFromXY(
				world->points[i].lon, world->points[i].lat);
}

static void prepare(world_t *world, const json_t *features, size_t scale)
{
	em_table_counts_t counts;

	world->cell_count = MOST_CELLS / SCALE * scale;
	write_map(&world->map, features, scale, PSAP_HOST);
	write_map(&world->both, features, scale, PSAP_HOST);
	load(&world->map);
	world->geos = em_geos_map_open(world->map.path, MAP_FILE);
	choose_points(world);
	write_cells(&world->cells, world->cell_count, world->points, POINTS);
	write_cells(&world->both, world->cell_count, world->points, POINTS);
	load(&world->cells);
	load(&world->both);
	counts = em_tables_counts(world->both.tables);
	printf("%2zux: %zu areas, %zu vertices, %zu cells, %.1f MB\n", scale,
			counts.areas, counts.vertices, counts.cells,
			(double)counts.bytes / 1e6);
}

static double cpu_seconds(job_t job, world_t *world)
{
	clock_t start = clock();

	job(world);
	return (double)(clock() - start) / CLOCKS_PER_SEC;
}

static int compare_doubles(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b)
		   - (*(const double *)a < *(const double *)b);
}

static spread_t spread_of(double *samples)
{
	qsort(samples, ROUNDS, sizeof(*samples), compare_doubles);
	return (spread_t){samples[ROUNDS / 2], samples[0], samples[ROUNDS - 1]};
}

static void report(const char *what, spread_t figure, double target)
{
	printf("%-34s %6.2f", what, figure.median);
	if(figure.least < figure.most)
		printf(" (%.2f to %.2f)", figure.least, figure.most);
	if(target != NO_TARGET)
		printf("  target under %g: %s", target,
				figure.median < target ? "met" : "MISSED");
	putchar('\n');
}

typedef struct
{
	job_t job;
	world_t *world;
} side_t;

/* Reports the first side's time over the second's, and returns the first's. */
static spread_t race(
		const char *what, side_t first, side_t second, double target)
{
	const side_t sides[] = {first, second};
	bool loads = first.job == load_map || first.job == load_cells
				 || first.job == load_callers || first.job == load_streets;
	double unit = loads ? 1e3 : 1e9 / POINTS;
	double times[2][ROUNDS];
	double ratios[ROUNDS];

	for(size_t round = 0; round < ROUNDS; round++) {
		for(size_t turn = round; turn < round + 2; turn++) {
			side_t side = sides[turn % 2];

			if(!loads) /* each side with the caches as it leaves them */
				side.job(side.world);
			times[turn % 2][round] = cpu_seconds(side.job, side.world);
		}
		ratios[round] = times[0][round] / times[1][round];
	}
	report(what, spread_of(ratios), target);
	printf("%36s%.0f against %.0f %s\n", "", spread_of(times[0]).median * unit,
			spread_of(times[1]).median * unit, loads ? "ms" : "ns");
	return spread_of(times[0]);
}

static spread_t exactly(double figure)
{
	return (spread_t){figure, figure, figure};
}

static double bytes_of(const em_data_dir_t *dir)
{
	return (double)em_tables_counts(dir->tables).bytes;
}

/* With few places the figures show the work that a lookup does; with many,
 * also the wait for whatever part of the tables the CPU's caches cannot hold.
 */
static void measure_lookups(world_t *small, world_t *large, size_t places)
{
	small->mask = large->mask = places - 1;
	printf("\nLookups of %zu different places\n", places);
	race("area lookup / GEOS", (side_t){search_index, small},
			(side_t){search_geos, small}, 1);
	race("area lookup / GEOS, at 10x", (side_t){search_index, large},
			(side_t){search_geos, large}, 1);
	race("10x / 1x: area lookup", (side_t){search_index, large},
			(side_t){search_index, small}, 1.5);
	race("10x / 1x: decision by point", (side_t){decide_by_point, large},
			(side_t){decide_by_point, small}, 1.5);
	race("10x / 1x: decision by cell", (side_t){decide_by_cell, large},
			(side_t){decide_by_cell, small}, 1.5);
}

static void measure_loading(world_t *small, world_t *large)
{
	spread_t cell_load;

	printf("\nLoading\n");
	race("10x / 1x: loading areas", (side_t){load_map, large},
			(side_t){load_map, small}, NO_TARGET);
	cell_load = race("10x / 1x: loading cells", (side_t){load_cells, large},
			(side_t){load_cells, small}, NO_TARGET);
	report("10x / 1x: memory",
			exactly(bytes_of(&large->both) / bytes_of(&small->both)),
			NO_TARGET);
	report("seconds to load 1,000,000 cells", cell_load, 2);
	report("bytes a cell", exactly(bytes_of(&large->cells) / MOST_CELLS), 48);
}

static void measure_rows(world_t *small, world_t *large)
{
	printf("\nCallers and street rows: 1,000,000 against 100,000\n");
	for(world_t *world = small; world; world = world == small ? large : NULL) {
		write_callers(&world->callers, world->cell_count);
		write_streets(&world->streets, world->cell_count);
	}
	race("10x / 1x: loading callers", (side_t){load_callers, large},
			(side_t){load_callers, small}, NO_TARGET);
	race("10x / 1x: loading street rows", (side_t){load_streets, large},
			(side_t){load_streets, small}, NO_TARGET);
	race("10x / 1x: finding a caller", (side_t){find_callers, large},
			(side_t){find_callers, small}, NO_TARGET);
	race("10x / 1x: decision by address", (side_t){find_streets, large},
			(side_t){find_streets, small}, NO_TARGET);
	report("bytes a caller", exactly(bytes_of(&large->callers) / MOST_CELLS),
			NO_TARGET);
	report("bytes a street row",
			exactly(bytes_of(&large->streets) / MOST_CELLS), NO_TARGET);
}

static world_t worlds[2];

static void for_each_directory(void (*act)(em_data_dir_t *dir))
{
	for(size_t i = 0; i < EM_COUNT(worlds); i++) {
		act(&worlds[i].map);
		act(&worlds[i].cells);
		act(&worlds[i].both);
		act(&worlds[i].callers);
		act(&worlds[i].streets);
	}
}

static void remove_directories(void)
{
	for_each_directory(em_data_dir_close);
}

int main(int argc, char **argv)
{
	json_t *features = read_boundaries(argc > 1 ? argv[1] : NULL);

	require(json_array_size(features),
			"BOUNDARIES is not a GeoJSON FeatureCollection");
	for_each_directory(em_data_dir_open);
	atexit(remove_directories);
	prepare(&worlds[0], features, 1);
	prepare(&worlds[1], features, SCALE);
	json_decref(features);
	printf("Medians of %d rounds, with the least and the most\n", ROUNDS);
	measure_lookups(&worlds[0], &worlds[1], CACHED_POINTS);
	measure_lookups(&worlds[0], &worlds[1], POINTS);
	measure_loading(&worlds[0], &worlds[1]);
	measure_rows(&worlds[0], &worlds[1]);
	return EXIT_SUCCESS;
}
