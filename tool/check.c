/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psapmap check */
#include "survey.h"

static size_t count_psaps(const em_dataset_t *data)
{
	size_t count = 0;

	for(size_t i = 0; i < data->counts.psaps; i++)
		count += em_is_first_gateway(data, em_tables_psap(data->tables, i));
	return count;
}

static void print_text(const em_survey_t *survey)
{
	em_table_counts_t counts = survey->data.counts;

	em_report_print(&survey->findings);
	if(survey->data.tables)
		em_print(stdout, "%s, %s, %s, %s, %s, %s, %s; %zu kB of shared memory",
				em_count_words(count_psaps(&survey->data), "PSAP").s,
				em_count_words(counts.areas, "area").s,
				em_count_words(counts.cells, "cell").s,
				em_count_words(counts.addresses, "address").s,
				em_count_words(counts.accesses, "access point").s,
				em_count_words(counts.numbers, "number").s,
				em_count_words(counts.callers, "caller").s,
				(counts.bytes + 999) / 1000);
	em_print(stdout, "%s: the module would %s these tables",
			em_survey_words(survey).s,
			survey->findings.counts[EM_ERROR] ? "refuse" : "load");
}

static em_exit_t check(const em_options_t *options)
{
	em_survey_t survey = em_survey(options, false);
	em_exit_t status = EM_EXIT_FINE;

	if(options->json) {
		json_t *answer = em_survey_json(&survey);

		em_print_json(answer);
		json_decref(answer);
	} else {
		print_text(&survey);
	}
	if(survey.findings.counts[EM_ERROR])
		status = EM_EXIT_REFUSED;
	else if(survey.findings.counts[EM_WARNING])
		status = EM_EXIT_LOOK;
	em_survey_free(&survey);
	return status;
}

const em_command_t em_check_command = {EM_CHECK, "check", "DIR",
		"Report what the module would refuse in DIR or would not read, "
		"and invalid rings, "
		"overlaps, gaps, unknown PSAP ids, cells outside every area and "
		"fallback loops.\v"
		"Exit status: 0 nothing but notes, 1 warnings, 2 the module would "
		"refuse the tables, 3 trouble.",
		check};
