/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Two data directories side by side. */
#ifndef EM_TOOL_DIFF_H
#define EM_TOOL_DIFF_H

#include "dataset.h"
#include "move.h"

typedef struct
{
	const em_options_t *options;
	em_dataset_t old, new;
	em_array_t services;     /* of the areas of both */
	em_array_t row_services; /* those, and the services of their rows */
	em_report_t changes;
} em_diff_t;

/* Each adds the changes of one kind to diff->changes. */
void em_diff_areas(em_diff_t *diff);
void em_diff_psaps(em_diff_t *diff);
void em_diff_sites(em_diff_t *diff);
void em_diff_addresses(em_diff_t *diff);
void em_diff_callers(em_diff_t *diff);
void em_diff_numbers(em_diff_t *diff);

#endif
