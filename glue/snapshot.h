/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables in force: built aside, swapped in, freed by the last reader. */
#ifndef EM_GLUE_SNAPSHOT_H
#define EM_GLUE_SNAPSHOT_H

#include "../tables/tables.h"

#include <time.h>

typedef struct
{
	em_tables_t *tables;
	const char *origin;  /* "data_dir", "db_url", "saved" or "none" */
	unsigned generation; /* 1 at start-up */
	time_t loaded_at;
	unsigned load_ms;
	unsigned readers;
} em_snapshot_t;

/* Loads the first tables, in mod_init. */
int em_snapshot_init(void);
/* All or nothing. Calls go on with the old tables meanwhile. force overrides
 * max_shrink. */
int em_snapshot_reload(bool force, em_error_t *error);

/* Never NULL. Hold it briefly, and copy out what must last. */
em_snapshot_t *em_snapshot_hold(void);
void em_snapshot_release(em_snapshot_t *snapshot);
/* The characters of the longest number in those tables. Takes no lock. */
size_t em_longest_number(void);

#endif
