/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psapmap is linked with --wrap=em_csv_read, which puts this file between each
 * reader and the CSV parser. The readers' lists of columns stay the only ones.
 */
#include "csv_rows.h"

typedef int csv_read_f(em_loader_t *loader, em_contents_t contents,
		const em_csv_format_t *format, void *context);

csv_read_f em_csv_read_unwatched __asm__("__real_em_csv_read");
csv_read_f em_csv_read_watched __asm__("__wrap_em_csv_read");

static const em_csv_watcher_t *watcher;
static const em_csv_format_t *watched_format;

void em_csv_watch(const em_csv_watcher_t *new_watcher)
{
	watcher = new_watcher;
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	watcher->row(watcher->context, values);
	return watched_format->read_row(loader, values, context);
}

int em_csv_read_watched(em_loader_t *loader, em_contents_t contents,
		const em_csv_format_t *format, void *context)
{
	em_csv_format_t relayed = *format;
	size_t count = 0;
	int result;

	if(!watcher)
		return em_csv_read_unwatched(loader, contents, format, context);
	while(count < EM_CSV_MAX_KNOWN_COLUMNS && format->columns[count].name)
		count++;
	watched_format = format;
	relayed.read_row = read_row;
	watcher->begin(watcher->context, loader->file, format->columns, count);
	result = em_csv_read_unwatched(loader, contents, &relayed, context);
	watcher->end(watcher->context);
	return result;
}
