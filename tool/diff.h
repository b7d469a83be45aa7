/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Two data directories side by side. */
#ifndef EM_TOOL_DIFF_H
#define EM_TOOL_DIFF_H

#include "dataset.h"

typedef struct
{
	const em_options_t *options;
	em_dataset_t old, new;
	em_array_t services; /* of the areas and addresses of both */
	em_report_t changes;
} em_diff_t;

/* A PSAP of the old tables and one of the new; NULL is default_psap. */
typedef struct
{
	const em_psap_t *from, *to;
} em_move_t;

/* Another PSAP, or the same at another URI. */
bool em_move_is_change(em_move_t move);
/* Fills in a change, which may be NULL, as "subject (service): a -> b". */
void em_move_describe(json_t *change, const char *subject,
		const em_service_t *service, em_move_t move);

void em_diff_areas(em_diff_t *diff);
void em_diff_psaps(em_diff_t *diff);
void em_diff_sites(em_diff_t *diff);
void em_diff_addresses(em_diff_t *diff);
void em_diff_numbers(em_diff_t *diff);

#endif
