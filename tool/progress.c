/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "progress.h"

#include "../base/buf.h"
#include "../base/clock.h"

#include <stdio.h>
#include <unistd.h>

#define MAX_LINE 512
#define PATIENCE_S 1.0
#define TERMINAL_INTERVAL_S 0.1
#define LOG_INTERVAL_S 2.0
#define LARGE_FILE_BYTES (8 << 20)

static struct
{
	bool enabled, on_terminal, has_begun, is_on_screen;
	double next_s;
} progress;

static double seconds(void)
{
	return (double)em_clock_ms() / 1000;
}

void em_progress_enable(void)
{
	progress.enabled = true;
	progress.on_terminal = isatty(STDERR_FILENO);
	progress.next_s = seconds() + PATIENCE_S;
}

void em_progress_clear(void)
{
	if(progress.is_on_screen)
		fputs("\r\033[K", stderr);
	progress.is_on_screen = false;
}

void em_progress(const char *task, size_t done, size_t total)
{
	char storage[MAX_LINE];
	em_buf_t line;

	/* A step of unknown length has no later chance to be named. */
	if(!progress.enabled
			|| (seconds() < progress.next_s && (total || !progress.has_begun)))
		return;
	line = em_buf_fixed(storage, sizeof(storage));
	em_buf_add_printable(&line, em_span_z(task));
	if(total)
		em_buf_printf(&line, ": %zu%%", 100 * done / total);
	em_progress_clear();
	fprintf(stderr, "%s%s", line.s, progress.on_terminal ? "" : "\n");
	progress.has_begun = true;
	progress.is_on_screen = progress.on_terminal;
	progress.next_s =
			seconds()
			+ (progress.on_terminal ? TERMINAL_INTERVAL_S : LOG_INTERVAL_S);
}

void em_progress_of_file(
		void *unused, const char *file, size_t done, size_t total)
{
	char task[MAX_LINE];

	(void)unused;
	if(total >= LARGE_FILE_BYTES && !progress.has_begun)
		progress.next_s = 0;
	(void)snprintf(task, sizeof(task), "reading %s", file);
	em_progress(task, done, total);
}
