/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "snapshot.h"

#include "../../../core/locking.h"

#include "../base/clock.h"
#include "counters.h"
#include "health.h"
#include "kamailio.h"
#include "settings.h"

typedef struct
{
	gen_lock_t lock;      /* guards current and its readers, for an instant */
	gen_lock_t reloading; /* one load at a time; no call ever takes it */
	em_snapshot_t *current;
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

static em_snapshot_t *load(em_error_t *error)
{
	/* Scratch comes from libc: a county map would not fit the pkg pool. */
	const em_load_options_t options = {
			.directory = or_null(em_settings.data_dir),
			.id_property = or_null(em_settings.psap_id_property),
			.code_page = or_null(em_settings.code_page),
			.scratch = &em_libc_alloc,
			.keep = &em_shm_alloc,
			.warn = log_warning};
	int64_t started = em_clock_ms();
	em_tables_t *tables = em_tables_load(&options, error);
	em_snapshot_t *snapshot;

	if(!tables)
		return NULL;
	snapshot = em_allocate(&em_shm_alloc, sizeof(*snapshot));
	if(!snapshot || em_health_adopt(tables) < 0) {
		em_free(&em_shm_alloc, snapshot);
		em_tables_free(tables, &em_shm_alloc);
		em_fail(error, "out of shared memory; raise Kamailio's -m");
		return NULL;
	}
	*snapshot = (em_snapshot_t){.tables = tables,
			.generation = shelf->current ? shelf->current->generation + 1 : 1,
			.loaded_at = time(NULL),
			.load_ms = (unsigned)(em_clock_ms() - started),
			.readers = 1}; /* the shelf itself */
	return snapshot;
}

int em_snapshot_init(void)
{
	em_error_t error;

	shelf = shm_mallocxz(sizeof(*shelf));
	if(!shelf || !lock_init(&shelf->lock) || !lock_init(&shelf->reloading)) {
		SHM_MEM_ERROR;
		return -1;
	}
	shelf->current = load(&error);
	if(!shelf->current) {
		LM_ERR("cannot load the tables in data_dir: %s\n", error.text);
		return -1;
	}
	return 0;
}

static void swap_in(em_snapshot_t *fresh)
{
	em_snapshot_t *old = shelf->current;

	lock_get(&shelf->lock);
	shelf->current = fresh;
	lock_release(&shelf->lock);
	em_snapshot_release(old);
}

int em_snapshot_reload(em_error_t *error)
{
	em_snapshot_t *fresh;

	if(lock_try(&shelf->reloading) != 0)
		return em_fail(error, "another reload is under way");
	fresh = load(error);
	if(fresh) {
		swap_in(fresh);
		em_health_update_probes();
	} else {
		LM_ERR("reload refused, the old tables stay: %s\n", error->text);
	}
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
