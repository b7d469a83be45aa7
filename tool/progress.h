/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Progress on standard error, for work that keeps the user waiting. */
#ifndef EM_TOOL_PROGRESS_H
#define EM_TOOL_PROGRESS_H

#include <stddef.h>

/* Until this is called, nothing is shown. */
void em_progress_enable(void);
/* total is 0 for a step whose length is not known. */
void em_progress(const char *task, size_t done, size_t total);
void em_progress_of_file(
		void *unused, const char *file, size_t done, size_t total);
/* Takes the line off a terminal, before other output. */
void em_progress_clear(void);

#endif
