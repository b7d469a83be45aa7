/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The data directory as a whole: its files, limits and memory. */
#include "../../routing/dialled.h"
#include "support/failing_alloc.h"
#include "support/tables_test.h"

#include <jansson.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* ASan's, which sees every allocation in the process, the libraries' too. */
int __sanitizer_install_malloc_and_free_hooks(/* NOLINT */
		void (*on_malloc)(const volatile void *, size_t),
		void (*on_free)(const volatile void *));

#define LONG_NAME "A name that outgrows the first buffer of the JSON lexer"

static void put_every_file(em_data_dir_t *dir)
{
	FILE *map = em_data_dir_create(dir, "round.geojson");

	/* Large enough for a deep index and several chunks of JSON. */
	fputs("{\"properties\":{\"psap\":\"b\"},\"geometry\":{\"type\":\"Polygon\","
		  "\"coordinates\":[[[20,0]",
			map);
	for(int i = 0; i < 600; i++)
		fprintf(map, ",[%g,%d]", 20 + i / 100.0, 1 + i % 2);
	fputs("]]}}", map);
	fclose(map);
	em_data_dir_put(dir, "numbers.csv", "number,service\n118,sos.fire\n");
	em_data_dir_put(dir, "civic.csv", "country,A3,psap\nDE,K\xf6ln,c\n");
	em_data_dir_put(dir, "access.csv", "kind,id,psap\ndsl,line-1,d\n");
	em_data_dir_put(dir, "cells.csv",
			"radio,mcc,net,area,cell,lon,lat\nLTE,262,1,2,3,175,5\n");
	em_data_dir_put(dir, "map.geojson",
			FEATURE("`ServiceURI`:`sip:x@example.org`,`name`:`" LONG_NAME "`",
					BOX(170, 0, -170, 10)));
}

static void no_directory_gives_empty_tables(void **state)
{
	em_data_dir_t *dir = *state;

	dir->options.directory = NULL;
	assert_non_null(em_data_dir_load(dir));
	assert_string_equal(em_describe_tables(dir->tables), "");
	assert_null(em_tables_find_psap(dir->tables, EM_SPAN("a")));
	dir->options.directory = "/nonexistent";
	assert_null(em_data_dir_load(dir));
	em_assert_holds(
			dir->error.text, "data directory /nonexistent: No such file");
}

static void files_are_found_in_any_case_among_others(void **state)
{
	static const char *const others[] = {"README", "cells.csv.bak",
			"old-cells.csv", "._map.geojson", "map.json"};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(others); i++)
		em_data_dir_put(dir, others[i], "broken");
	em_data_dir_put(dir, "Numbers.CSV", "number,service\n110,\n");
	em_load_with(dir, "MAP.GeoJSON", AREA("a", BOX(0, 0, 1, 1)));
	assert_int_equal(em_tables_counts(dir->tables).numbers, 1);
	assert_int_equal(em_tables_counts(dir->tables).areas, 1);
	assert_int_equal(em_tables_counts(dir->tables).vertices, 5);

	em_data_dir_put(dir, "numbers.csv", "number,service\n");
	assert_null(em_data_dir_load(dir));
	assert_string_equal(dir->error.text,
			"both Numbers.CSV and numbers.csv exist: remove one");
}

static void expect_refusal(
		em_data_dir_t *dir, const char *file, const char *expected)
{
	assert_null(em_data_dir_load(dir));
	em_assert_holds(dir->error.text, expected);
	em_data_dir_remove(dir, file);
}

static void what_is_no_readable_file_is_refused(void **state)
{
	em_data_dir_t *dir = *state;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/cells.csv", dir->path);
	assert_int_equal(mkfifo(path, 0600), 0);
	expect_refusal(dir, "cells.csv", "cells.csv: not a regular file");
	assert_int_equal(symlink("gone.csv", path), 0);
	expect_refusal(dir, "cells.csv", "cells.csv: cannot open: No such file");
	em_data_dir_put(dir, "cells.csv", "");
	assert_int_equal(truncate(path, (1L << 30) + 1), 0);
	expect_refusal(
			dir, "cells.csv", "cells.csv: larger than the limit of 1 GiB");
}

typedef struct
{
	const char *file, *head, *repeated, *closing, *tail;
	size_t limit;
	const char *expected;
} limit_t;

static void put_repeated(em_data_dir_t *dir, const limit_t *limit, size_t count)
{
	em_buf_t text = em_buf_growing(&em_libc_alloc);

	em_buf_add_z(&text, limit->head);
	for(size_t i = 0; i < count; i++)
		em_buf_add_z(&text, limit->repeated);
	for(size_t i = 0; i < count; i++)
		em_buf_add_z(&text, limit->closing);
	em_buf_add_z(&text, limit->tail);
	em_data_dir_put(dir, limit->file, text.s);
	em_buf_free(&text);
}

static void limits_hold_exactly(void **state)
{
	static const limit_t limits[] = {
			{"numbers.csv", "number,service\n", "110,\n", "", "", 10000,
					"line 10002: more than the limit of 10000 rows"},
			{"numbers.csv", "", "title\n", "", "number,service\n", 49,
					"no header row"},
			{"numbers.csv", "number,service", ",x", "", "\n110\n", 254,
					"limit of 256 columns"},
			{"civic.csv", "country,psap,A3\nDE,a,", "x", "", "", 160,
					"A3 is longer than the limit of 160 bytes"},
			{"map.geojson",
					"{`geometry`:" BOX(
							0, 0, 1, 1) ",`properties`:{`psap`:`a`,`name`:`",
					"x", "", "`}}", 1024,
					"name is longer than the limit of 1024 bytes"},
			{"map.geojson", "{`geometry`:",
					"{`type`:`GeometryCollection`,`geometries`:[", "]}", "}", 8,
					"deeper than the limit of 8"},
			{"map.geojson",
					"{`properties`:{`psap`:`a`},`geometry`:{`type`:`Polygon`,`"
					"coordinates`:[[",
					"[1,1],", "", "[1,1]]]}}", 999999,
					"limit of 1000000 vertices in one feature"},
			{"psaps.csv", "id,uri,name\na,sip:a@example.org,", "x", "", "",
					1024,
					"line 2: a value is longer than the limit of 1024 bytes"},
	};
	em_data_dir_t *dir = *state;

	for(size_t i = 0; i < EM_COUNT(limits); i++) {
		put_repeated(dir, &limits[i], limits[i].limit);
		if(!em_data_dir_load(dir))
			fail_msg("%s", dir->error.text);
		put_repeated(dir, &limits[i], limits[i].limit + 1);
		expect_refusal(dir, limits[i].file, limits[i].expected);
	}
}

static void unknown_psaps_can_all_be_reported(void **state)
{
	em_data_dir_t *dir = *state;

	dir->options.unknown_psap = dir->options.warn;
	em_data_dir_put(dir, "civic.csv", "country,psap\nDE,x\nFR,y\nIT,x\n");
	em_load_with(dir, "map.geojson", AREA("z", BOX(0, 0, 1, 1)));
	assert_string_equal(dir->warnings,
			"civic.csv, line 2: PSAP \"x\" is not in psaps.csv\n"
			"civic.csv, line 3: PSAP \"y\" is not in psaps.csv\n"
			"map.geojson, feature 1: PSAP \"z\" is not in psaps.csv\n");
	assert_string_equal(em_id_of(em_tables_area(dir->tables, 0).psap), "z");
	assert_int_equal(em_tables_area(dir->tables, 0).psap->uri.len, 0);
}

static void warnings_do_not_flood_the_log(void **state)
{
	em_data_dir_t *dir = *state;

	put_repeated(dir,
			&(limit_t){"civic.csv", "country,PC,psap\n", "US,1,a\n", "", "", 0,
					NULL},
			500);
	assert_non_null(em_data_dir_load(dir));
	assert_string_equal(strstr(strstr(dir->warnings, "line 21:"), "\n"),
			"\ncivic.csv: further warnings are not shown\n");
}

static void note_progress(
		void *context, const char *file, size_t done, size_t total)
{
	em_data_dir_t *dir = context;

	dir->options.warn(dir, done < total ? "part" : file);
}

static void progress_is_reported_to_the_end_of_each_file(void **state)
{
	em_data_dir_t *dir = *state;

	dir->options.progress = note_progress;
	put_repeated(dir,
			&(limit_t){
					"civic.csv", "country,psap\n", "US,a\n", "", "", 0, NULL},
			300000);
	em_load_with(dir, "map.geojson", COLLECTION(""));
	assert_string_equal(
			dir->warnings, "psaps.csv\npart\ncivic.csv\nmap.geojson\n");
}

static void *forbidden_malloc(size_t size)
{
	fail_msg("Jansson asked the process's allocator for %zu bytes", size);
	return NULL;
}

static void each_allocation_may_fail(void **state)
{
	em_data_dir_t *dir = *state;
	em_failing_alloc_t scratch = {.failed = true};
	json_malloc_t hook;

	put_every_file(dir);
	json_set_alloc_funcs(forbidden_malloc, free);
	dir->options.scratch = &scratch.alloc;
	for(size_t turn = 1; scratch.failed; turn++) {
		em_failing_alloc_init(&scratch, turn);
		em_data_dir_load(dir);
		assert_int_equal(dir->tables == NULL, scratch.failed);
		em_assert_holds(dir->error.text, scratch.failed ? "out of memory" : "");
		assert_int_equal(scratch.live, 0);
		json_get_alloc_funcs(&hook, NULL);
		assert_true(hook == forbidden_malloc);
	}
	json_set_alloc_funcs(malloc, free);
	assert_true(scratch.calls > 40);
}

static void too_little_shared_memory_says_how_much_is_needed(void **state)
{
	em_data_dir_t *dir = *state;
	em_failing_alloc_t keep;
	em_tables_t *tables;
	char need[64];

	put_every_file(dir);
	dir->options.keep = &keep.alloc;
	em_failing_alloc_init(&keep, 2);
	tables = em_tables_load(&dir->options, &dir->error);
	assert_int_equal(keep.calls, 1);
	snprintf(need, sizeof(need), "need %zu bytes (1 MB)",
			em_tables_counts(tables).bytes);
	assert_null(em_tables_load(&dir->options, &dir->error));
	em_assert_holds(dir->error.text, need);
	em_assert_holds(dir->error.text, "Kamailio's -m");
	em_tables_free(tables, &keep.alloc);
	assert_int_equal(keep.live, 0);
}

static volatile size_t allocations;

static void count_allocation(const volatile void *block, size_t size)
{
	(void)block;
	(void)size;
	allocations++;
}

static void ignore_release(const volatile void *block)
{
	(void)block;
}

#define BLOCK_BYTES (1 << 20)

static void *map_pages(void *context, void *block, size_t size)
{
	(void)context;
	assert_true(size <= BLOCK_BYTES);
	if(size)
		return mmap(NULL, BLOCK_BYTES, PROT_READ | PROT_WRITE,
				MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	munmap(block, BLOCK_BYTES);
	return NULL;
}

static size_t sources_that_decide(
		const em_tables_t *tables, const em_whereabouts_t *where)
{
	em_policy_t policy = em_policy_default();
	em_service_t service = {EM_SOS ".fire"};
	size_t decided = 0;

	policy.order_count = 1;
	for(em_source_t source = 0; source < EM_SOURCE_DEFAULT; source++) {
		em_decision_t decision;

		policy.order[0] = source;
		em_decide(tables, &policy, &service, where, 0, &decision);
		decided += decision.psap != NULL;
	}
	return decided;
}

static void lookups_neither_allocate_nor_write(void **state)
{
	static const em_alloc_t pages = {map_pages, NULL};
	em_data_dir_t *dir = *state;
	em_whereabouts_t where = {.consent = EM_CONSENT_YES, .access_count = 2};
	em_buf_t marks = em_buf_growing(&em_libc_alloc);
	em_dialled_t dialled;
	size_t before;

	where.location.shape =
			(em_shape_t){.kind = EM_SHAPE_POINT, .centroid = {1, 20}};
	/* Names that libunistring could not fold within its own buffers. */
	for(int i = 0; i < 79; i++)
		em_buf_add_z(&marks, "\xcc\x81");
	em_civic_from_text(EM_SPAN("country=DE;A3=KÖLN;A4=ﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺﷺ"),
			&where.location.civic);
	em_civic_set(&where.location.civic, EM_CIVIC_A1, em_buf_span(&marks));
	em_access_from_text(EM_SPAN("dsl:line-1"), &where.accesses[0]);
	em_access_from_text(EM_SPAN("lte:262-01-2-3"), &where.last_cell);
	where.accesses[1] = where.last_cell;
	where.accesses[1].network_provided = true;

	assert_true(__sanitizer_install_malloc_and_free_hooks(
			count_allocation, ignore_release));
	put_every_file(dir);
	dir->options.keep = &pages;
	assert_non_null(em_data_dir_load(dir));
	assert_int_equal(mprotect(dir->tables, BLOCK_BYTES, PROT_READ), 0);
	before = allocations;
	assert_true(before > 0);
	assert_false(em_dialled_match(
			dir->tables, EM_SPAN("sip:alice@example.org"), NULL, &dialled));
	assert_false(em_dialled_match(
			dir->tables, EM_SPAN("tel:+15555550100"), NULL, &dialled));
	assert_true(em_dialled_match(
			dir->tables, EM_SPAN("sip:%3118@example.org"), NULL, &dialled));
	assert_true(em_dialled_match(dir->tables, EM_SPAN(EM_SOS), NULL, &dialled));
	assert_int_equal(
			sources_that_decide(dir->tables, &where), EM_SOURCE_DEFAULT);
	assert_int_equal(allocations, before);
	em_buf_free(&marks);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			TABLES_TEST(no_directory_gives_empty_tables),
			TABLES_TEST(files_are_found_in_any_case_among_others),
			TABLES_TEST(what_is_no_readable_file_is_refused),
			TABLES_TEST(limits_hold_exactly),
			TABLES_TEST(unknown_psaps_can_all_be_reported),
			TABLES_TEST(warnings_do_not_flood_the_log),
			TABLES_TEST(progress_is_reported_to_the_end_of_each_file),
			TABLES_TEST(each_allocation_may_fail),
			TABLES_TEST(too_little_shared_memory_says_how_much_is_needed),
			TABLES_TEST(lookups_neither_allocate_nor_write),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
