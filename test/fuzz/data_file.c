/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "data_file.h"

#include "../../sip/uri.h"
#include "../unit/support/data_dir.h"

#include <stdlib.h>

static em_data_dir_t dir;

static void remove_directory(void)
{
	em_data_dir_close(&dir);
}

static void ignore_remark(void *context, em_remark_t kind, const char *text)
{
	(void)context;
	(void)kind;
	(void)text;
}

const em_tables_t *em_fuzz_load(
		const char *name, const uint8_t *data, size_t size)
{
	static bool has_psaps;
	bool was_loaded;

	if(!dir.path[0]) {
		em_data_dir_open(&dir);
		/* A few made-up states load faster than the real ones. */
		dir.options.share_directory = "test/fuzz/share";
		atexit(remove_directory);
	}
	if(!has_psaps)
		em_data_dir_put(&dir, "psaps.csv",
				"id,uri\na,sip:a@example.org\nb,tel:+15555550100\n");
	has_psaps = strcmp(name, "psaps.csv") != 0;
	em_data_dir_write(&dir, name, em_span((const char *)data, size));
	dir.options.remark = ignore_remark;
	was_loaded = em_data_dir_load(&dir);
	dir.options.remark = NULL;
	/* A refusal names the file. */
	if(!em_data_dir_load(&dir)
			&& strncmp(dir.error.text, name, strlen(name)) != 0)
		abort();
	if(was_loaded != (dir.tables != NULL)) /* as `psapmap check` must agree */
		abort();
	em_data_dir_remove(&dir, name);
	for(size_t i = 0; dir.tables && i < em_tables_counts(dir.tables).psaps; i++)
		if(!em_uri_is_routable(em_tables_psap(dir.tables, i)->uri))
			abort();
	return dir.tables;
}
