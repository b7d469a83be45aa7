/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "snapshot.h"

#include "../../../core/locking.h"

#include "../base/clock.h"
#include "../routing/shrinkage.h"
#include "../tables/inspect.h"
#include "counters.h"
#include "database.h"
#include "events.h"
#include "health.h"
#include "kamailio.h"
#include "saved_tables.h"
#include "settings.h"

/* Seconds in which the database must have given all its rows. */
#define DATABASE_AT_START 60
#define DATABASE_AT_RELOAD 600

typedef struct
{
	gen_lock_t lock;      /* guards current and its readers, for an instant */
	gen_lock_t reloading; /* one load at a time; no call ever takes it */
	em_snapshot_t *current;
	size_t longest_number;
} shelf_t;

static shelf_t *shelf;

static void log_warning(void *context, const char *text)
{
	(void)context;
	LM_WARN("%s\n", text);
}

static const char *or_null(const char *setting)
{
	return *setting ? setting : NULL;
}

/* Scratch comes from libc: a county map would not fit the pkg pool. */
static em_load_options_t options_for(const char *directory)
{
	return (em_load_options_t){.directory = directory,
			.id_property = or_null(em_settings.psap_id_property),
			.code_page = or_null(em_settings.code_page),
			.scratch = &em_libc_alloc,
			.keep = &em_shm_alloc,
			.warn = log_warning};
}

static bool has_shrunk(
		const em_tables_t *old, const em_tables_t *fresh, em_error_t *error)
{
	em_error_t loss;

	if(!old
			|| em_shrinkage_check(
					   old, fresh, (unsigned)em_settings.max_shrink, &loss)
					   == 0)
		return false;
	em_fail(error, "%s; if that is meant, use emergency_ims.reload force",
			loss.text);
	return true;
}

/* Unless old is NULL, the new tables must not lose much of it. */
static em_snapshot_t *load(const em_load_options_t *options, const char *origin,
		const em_tables_t *old, em_error_t *error)
{
	int64_t started = em_clock_ms();
	em_tables_t *tables = em_tables_load(options, error);
	em_snapshot_t *snapshot = NULL;

	if(!tables)
		return NULL;
	if(!has_shrunk(old, tables, error)) {
		snapshot = em_allocate(&em_shm_alloc, sizeof(*snapshot));
		if(snapshot && em_health_adopt(tables) == 0) {
			*snapshot = (em_snapshot_t){.tables = tables,
					.origin = origin,
					.generation =
							shelf->current ? shelf->current->generation + 1 : 1,
					.loaded_at = time(NULL),
					.load_ms = (unsigned)(em_clock_ms() - started),
					.readers = 1}; /* the shelf itself */
			return snapshot;
		}
		em_fail(error, "out of shared memory; raise Kamailio's -m");
	}
	em_free(&em_shm_alloc, snapshot);
	em_tables_free(tables, &em_shm_alloc);
	return NULL;
}

static const char *source_name(void)
{
	return *em_settings.db_url ? "db_url" : "data_dir";
}

static em_snapshot_t *load_and_save(em_load_options_t options,
		const em_tables_t *old, bool may_be_empty, em_error_t *error)
{
	em_tables_copy_t copy = em_tables_copy_begin();
	em_snapshot_t *snapshot;

	options.on_file = em_tables_copy_file;
	options.context = &copy;
	snapshot = load(&options, source_name(), old, error);
	if(snapshot && !copy.files && !may_be_empty) {
		em_snapshot_release(snapshot);
		snapshot = NULL;
		em_fail(error, "%s holds no tables",
				options.directory ? options.directory : "the database");
	}
	em_tables_copy_end(&copy, snapshot != NULL);
	return snapshot;
}

static em_snapshot_t *load_source(
		const em_tables_t *old, bool may_be_empty, em_error_t *error)
{
	int limit_s = shelf->current ? DATABASE_AT_RELOAD : DATABASE_AT_START;
	em_load_options_t options = options_for(NULL);
	em_snapshot_t *snapshot = NULL;
	em_database_t database;

	if(!*em_settings.db_url)
		return load_and_save(options_for(or_null(em_settings.data_dir)), old,
				may_be_empty, error);
	if(em_database_read(&database, limit_s, error) == 0) {
		options.files = database.files;
		options.file_count = database.count;
		snapshot = load_and_save(options, old, may_be_empty, error);
	}
	em_database_free(&database);
	return snapshot;
}

static bool starts_anyway(void)
{
	return *em_settings.state_dir || em_settings.start_without_tables;
}

/* At start-up, the saved tables stand for those in force. */
static em_snapshot_t *load_at_start(em_error_t *error)
{
	em_load_options_t options = options_for(em_saved_tables());
	em_tables_t *old = NULL;
	em_snapshot_t *snapshot;

	options.keep = &em_libc_alloc;
	options.warn = NULL;
	if(options.directory && em_settings.max_shrink && em_tables_have_source())
		old = em_tables_load(&options, error);
	snapshot = load_source(
			old, !starts_anyway() || !em_tables_have_source(), error);
	if(old)
		em_tables_free(old, &em_libc_alloc);
	return snapshot;
}

static em_snapshot_t *fall_back(const em_error_t *cause)
{
	em_load_options_t options = options_for(em_saved_tables());
	em_snapshot_t *snapshot = NULL;
	em_error_t error;

	if(options.directory)
		snapshot = load(&options, "saved", NULL, &error);
	if(snapshot) {
		em_fail(&error, "running on the last good tables: %s", cause->text);
	} else {
		options.directory = NULL;
		snapshot = load(&options, "none", NULL, &error);
		em_fail(&error, "running without tables, on default_psap: %s",
				cause->text);
	}
	if(snapshot)
		em_event_alarm(error.text);
	return snapshot;
}

static void note_longest_number(const em_tables_t *tables)
{
	size_t longest = 0;

	for(size_t i = 0; i < em_tables_counts(tables).numbers; i++) {
		size_t length = strlen(em_tables_number(tables, i).number.digits);

		longest = length > longest ? length : longest;
	}
	__atomic_store_n(&shelf->longest_number, longest, __ATOMIC_RELAXED);
}

size_t em_longest_number(void)
{
	return __atomic_load_n(&shelf->longest_number, __ATOMIC_RELAXED);
}

int em_snapshot_init(void)
{
	em_error_t error;

	shelf = shm_mallocxz(sizeof(*shelf));
	if(!shelf || !lock_init(&shelf->lock) || !lock_init(&shelf->reloading)) {
		SHM_MEM_ERROR;
		return -1;
	}
	if(*em_settings.db_url && *em_settings.data_dir)
		LM_WARN("data_dir is not read, as db_url is set\n");
	shelf->current = load_at_start(&error);
	if(!shelf->current && starts_anyway())
		shelf->current = fall_back(&error);
	if(!shelf->current) {
		LM_ERR("cannot load the tables in %s: %s\n", source_name(), error.text);
		return -1;
	}
	note_longest_number(shelf->current->tables);
	return 0;
}

static void swap_in(em_snapshot_t *fresh)
{
	em_snapshot_t *old = shelf->current;

	lock_get(&shelf->lock);
	shelf->current = fresh;
	note_longest_number(fresh->tables);
	lock_release(&shelf->lock);
	em_snapshot_release(old);
}

int em_snapshot_reload(bool force, em_error_t *error)
{
	em_snapshot_t *fresh;

	if(lock_try(&shelf->reloading) != 0)
		return em_fail(error, "another reload is under way");
	fresh = load_source(
			force || !em_settings.max_shrink ? NULL : shelf->current->tables,
			true, error);
	if(fresh)
		swap_in(fresh);
	else
		LM_ERR("reload refused, the old tables stay: %s\n", error->text);
	lock_release(&shelf->reloading);
	em_count(fresh ? EM_COUNT_RELOADS : EM_COUNT_RELOAD_ERRORS);
	return fresh ? 0 : -1;
}

em_snapshot_t *em_snapshot_hold(void)
{
	em_snapshot_t *snapshot;

	lock_get(&shelf->lock);
	snapshot = shelf->current;
	__atomic_add_fetch(&snapshot->readers, 1, __ATOMIC_RELAXED);
	lock_release(&shelf->lock);
	return snapshot;
}

void em_snapshot_release(em_snapshot_t *snapshot)
{
	if(__atomic_sub_fetch(&snapshot->readers, 1, __ATOMIC_ACQ_REL) > 0)
		return;
	em_tables_free(snapshot->tables, &em_shm_alloc);
	em_free(&em_shm_alloc, snapshot);
}
