/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A data directory, loaded as the module loads it, at one moment. */
#ifndef EM_TOOL_DATASET_H
#define EM_TOOL_DATASET_H

#include "../routing/by_caller.h"
#include "options.h"
#include "report.h"

typedef struct
{
	em_tables_t *tables; /* NULL if they could not be loaded */
	em_table_counts_t counts;
	time_t time;
} em_dataset_t;

/* With findings, it reports to them, and goes on past faults.
 * Without, it ends the program if the module would refuse the directory. */
em_dataset_t em_dataset_load(const em_options_t *options, const char *directory,
		em_report_t *findings);
void em_dataset_free(em_dataset_t *data);

bool em_area_in_force(const em_dataset_t *data, const em_area_t *area);
/* "districts.geojson, feature 2 (eastmarch)" */
em_words_t em_area_words(const em_area_t *area);
json_t *em_json_area(const em_area_t *area);

/* Arrays of em_service_t: sorted, without repeats, and so with sos first. */
em_array_t em_services_new(void);
void em_services_add(em_array_t *services, const em_service_t *service);
void em_services_add_of_areas(em_array_t *services, const em_dataset_t *data);

/* For a caller of whom one thing is known. NULL is default_psap. */
const em_psap_t *em_dataset_decide(const em_dataset_t *data,
		const em_whereabouts_t *where, const em_service_t *service);
/* The same for a caller whom that row of callers.csv places. */
const em_psap_t *em_dataset_decide_caller(const em_dataset_t *data,
		const em_caller_row_t *row, const em_service_t *service);

/* The first row of an id stands for the PSAP. */
bool em_is_first_gateway(const em_dataset_t *data, const em_psap_t *psap);

#endif
