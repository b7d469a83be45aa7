/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psapmap diff */
#include "diff.h"

static void add_of_site(
		em_array_t *services, const em_dataset_t *data, em_site_t site)
{
	do
		em_services_add(services, site.service);
	while(em_site_next_row(data->tables, &site));
}

static void add_services(em_diff_t *diff, const em_dataset_t *data)
{
	em_array_t *services = &diff->row_services;
	em_site_t cell;

	em_services_add_of_areas(&diff->services, data);
	em_services_add_of_areas(services, data);
	for(size_t i = 0; i < data->counts.addresses; i++)
		em_services_add(services, em_tables_address(data->tables, i).service);
	for(size_t i = 0; i < data->counts.callers; i++)
		em_services_add(services, em_tables_caller(data->tables, i).service);
	for(size_t i = 0; i < data->counts.accesses; i++)
		add_of_site(services, data, em_tables_access(data->tables, i));
	for(size_t cursor = 0; em_tables_next_cell(data->tables, &cursor, &cell);)
		add_of_site(services, data, cell);
}

static void print(const em_diff_t *diff)
{
	const em_report_t *changes = &diff->changes;
	json_t *answer = json_pack(
			"{sOsO}", "totals", changes->totals, "changes", changes->items);

	if(diff->options->json) {
		em_print_json(answer);
	} else {
		em_report_print(changes);
		em_print(stdout, "%s",
				em_count_words(changes->counts[EM_CHANGE], "change").s);
	}
	json_decref(answer);
}

static em_exit_t compare(const em_options_t *options)
{
	em_diff_t diff = {.options = options,
			.services = em_services_new(),
			.row_services = em_services_new(),
			.changes = em_report_new(options->limit)};

	diff.old = em_dataset_load(options, options->directories[0], NULL);
	diff.new = em_dataset_load(options, options->directories[1], NULL);
	diff.new.time = options->new_time;
	add_services(&diff, &diff.old);
	add_services(&diff, &diff.new);
	em_diff_psaps(&diff);
	em_diff_areas(&diff);
	em_diff_sites(&diff);
	em_diff_addresses(&diff);
	em_diff_callers(&diff);
	em_diff_numbers(&diff);
	print(&diff);
	em_report_free(&diff.changes);
	em_array_free(&diff.services, &em_sure_alloc);
	em_array_free(&diff.row_services, &em_sure_alloc);
	em_dataset_free(&diff.old);
	em_dataset_free(&diff.new);
	return diff.changes.counts[EM_CHANGE] ? EM_EXIT_LOOK : EM_EXIT_FINE;
}

const em_command_t em_diff_command = {EM_DIFF, "diff", "OLD NEW",
		"Say which ground, cells, access points, addresses, callers and "
		"numbers "
		"would "
		"change PSAP if the tables in NEW replaced those in OLD.\v"
		"Exit status: 0 no change, 1 changes, 2 the module would refuse OLD "
		"or NEW, 3 trouble.",
		compare};
