/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "survey.h"

#include "progress.h"

static void report_stray(em_survey_t *survey, const em_site_t *site)
{
	em_whereabouts_t caller = em_site_caller(site);
	const em_psap_t *psap =
			em_dataset_decide(&survey->data, &caller, site->service);
	json_t *item = em_report_add(&survey->findings, EM_WARNING,
			em_site_is_cell(site) ? "cell-outside" : "access-outside");

	if(!item)
		return;
	em_json_put(item, "text",
			em_json_format(
					"%s at %s is outside every area of %s; its calls go to %s",
					em_site_words(site).s, em_position_words(site->position).s,
					site->service->urn, em_psap_words(psap).s));
	em_json_put(item, "id", em_json_format("%s", em_site_words(site).s));
	em_json_put(item, "position", em_json_position(site->position));
}

static bool is_now(const em_survey_t *survey, int64_t effective, int64_t expire)
{
	return effective <= survey->data.time && survey->data.time < expire;
}

/* Rows that are not in force, of one file. */
static void note_idle_rows(em_survey_t *survey, const char *where, size_t count)
{
	if(count)
		em_report_say(&survey->findings, EM_NOTE, "not-in-force",
				em_json_format("%s: %s expired or yet to take effect", where,
						em_count_words(count, "row").s));
}

static void find_strays(em_survey_t *survey)
{
	const em_dataset_t *data = &survey->data;
	size_t idle[2] = {0, 0};

	for(size_t i = 0; i < survey->sites.count; i++) {
		em_site_t site = em_sites_get(&survey->sites, i);

		em_progress("placing cells", i, survey->sites.count);
		do {
			if(!is_now(survey, site.effective, site.expire))
				idle[em_site_is_cell(&site)]++;
			else if(!site.psap
					&& !em_psap_at(data->tables, site.position, site.service,
							data->time))
				report_stray(survey, &site);
		} while(em_site_next_row(data->tables, &site));
	}
	note_idle_rows(survey, "cells.csv", idle[true]);
	note_idle_rows(survey, "access.csv", idle[false]);
}

static void find_lost_callers(em_survey_t *survey)
{
	size_t idle = 0;

	for(size_t i = 0; i < survey->data.counts.callers; i++) {
		em_caller_row_t row = em_tables_caller(survey->data.tables, i);

		em_progress("placing callers", i, survey->data.counts.callers);
		if(!is_now(survey, row.effective, row.expire))
			idle++;
		else if(!em_dataset_decide_caller(&survey->data, &row, row.service))
			em_report_say(&survey->findings, EM_WARNING, "caller-outside",
					em_json_format(
							"callers.csv, line %zu: the location of %.*s "
							"gives no PSAP; its calls go to default_psap",
							row.line, EM_FMT(row.caller)));
	}
	note_idle_rows(survey, "callers.csv", idle);
}

static void find_idle_addresses(em_survey_t *survey)
{
	size_t idle = 0;

	for(size_t i = 0; i < survey->data.counts.addresses; i++) {
		em_civic_row_t row = em_tables_address(survey->data.tables, i);

		idle += !is_now(survey, row.effective, row.expire);
	}
	note_idle_rows(survey, "civic.csv", idle);
}

/* Harmless, and usual for two centres that back each other up: the module
 * tries each once. A PSAP that names itself has no fallback at all. */
static void report_loop(em_survey_t *survey, const em_psap_t *first)
{
	em_buf_t chain = em_buf_growing(&em_sure_alloc);
	const em_psap_t *psap = first;

	do {
		em_buf_printf(&chain, "%.*s -> ", EM_FMT(psap->id));
		psap = psap->fallback;
	} while(psap != first);
	em_report_say(&survey->findings,
			first->fallback == first ? EM_WARNING : EM_NOTE, "fallback-loop",
			em_json_format("%s%.*s: each is tried once, then default_psap",
					chain.s, EM_FMT(first->id)));
	em_buf_free(&chain);
}

static void find_fallback_loops(em_survey_t *survey)
{
	json_t *walks = json_object(); /* by id: the walk that came by first */

	for(size_t i = 0; i < survey->data.counts.psaps; i++) {
		const em_psap_t *psap = em_tables_psap(survey->data.tables, i);

		for(; psap && !json_object_getn(walks, psap->id.s, psap->id.len);
				psap = psap->fallback)
			json_object_setn_new_nocheck(walks, psap->id.s, psap->id.len,
					json_integer((json_int_t)i));
		if(psap
				&& json_integer_value(
						   json_object_getn(walks, psap->id.s, psap->id.len))
						   == (json_int_t)i)
			report_loop(survey, psap);
	}
	json_decref(walks);
}

static void find_idle_areas(em_survey_t *survey)
{
	for(size_t i = 0; i < survey->data.counts.areas; i++) {
		em_area_t area = em_tables_area(survey->data.tables, i);
		bool expired = area.expire <= survey->data.time;

		if(!em_area_in_force(&survey->data, &area))
			em_report_say(&survey->findings, EM_NOTE, "not-in-force",
					em_json_format("%s %s %s", em_area_words(&area).s,
							expired ? "expired at" : "takes effect at",
							em_time_words(
									expired ? area.expire : area.effective)
									.s));
	}
}

static void note_what_is_left(em_survey_t *survey)
{
	em_table_counts_t counts = survey->data.counts;

	if(!counts.areas && !counts.cells && !counts.addresses && !counts.accesses
			&& !counts.callers)
		em_report_say(&survey->findings, EM_WARNING, "empty",
				json_string(
						"no areas, cells, addresses, access points or callers: "
						"every call goes to default_psap"));
	if(survey->hairlines)
		em_report_say(&survey->findings, EM_NOTE, "hairlines",
				em_json_format("holes and overlaps narrower than %g m: %zu; "
							   "--tolerance 0 lists them",
						survey->options->tolerance_m, survey->hairlines));
}

em_survey_t em_survey(const em_options_t *options, bool with_outlines)
{
	em_survey_t survey = {.options = options,
			.with_outlines = with_outlines,
			.findings = em_report_new(options->limit)};

	survey.data =
			em_dataset_load(options, options->directories[0], &survey.findings);
	if(!survey.data.tables)
		return survey;
	survey.atlas = em_atlas_new(&survey.data, &survey.findings);
	survey.sites = em_sites_new(&survey.data);
	survey.services = em_services_new();
	em_services_add_of_areas(&survey.services, &survey.data);
	em_find_overlaps(&survey);
	for(size_t i = 0; i < EM_LENGTH(survey.services, em_service_t); i++)
		em_find_gaps(&survey, &EM_ITEMS(survey.services, em_service_t)[i]);
	find_strays(&survey);
	find_lost_callers(&survey);
	find_idle_addresses(&survey);
	find_fallback_loops(&survey);
	find_idle_areas(&survey);
	note_what_is_left(&survey);
	return survey;
}

void em_survey_free(em_survey_t *survey)
{
	if(survey->data.tables) {
		em_atlas_free(&survey->atlas);
		em_sites_free(&survey->sites);
		em_array_free(&survey->services, &em_sure_alloc);
	}
	em_dataset_free(&survey->data);
	em_report_free(&survey->findings);
}

static json_t *counts_json(em_table_counts_t counts)
{
	return json_pack("{sIsIsIsIsIsIsIsIsI}", "psaps", (json_int_t)counts.psaps,
			"areas", (json_int_t)counts.areas, "vertices",
			(json_int_t)counts.vertices, "cells", (json_int_t)counts.cells,
			"addresses", (json_int_t)counts.addresses, "accesses",
			(json_int_t)counts.accesses, "numbers", (json_int_t)counts.numbers,
			"callers", (json_int_t)counts.callers, "bytes",
			(json_int_t)counts.bytes);
}

json_t *em_survey_json(const em_survey_t *survey)
{
	const em_report_t *findings = &survey->findings;

	return json_pack("{sbsssosIsIsIsOsO}", "loads", !findings->counts[EM_ERROR],
			"time", em_time_words(survey->data.time).s, "counts",
			counts_json(survey->data.counts), "errors",
			(json_int_t)findings->counts[EM_ERROR], "warnings",
			(json_int_t)findings->counts[EM_WARNING], "notes",
			(json_int_t)findings->counts[EM_NOTE], "totals", findings->totals,
			"findings", findings->items);
}

em_words_t em_survey_words(const em_survey_t *survey)
{
	const size_t *counts = survey->findings.counts;

	return em_words("%s, %s, %s", em_count_words(counts[EM_ERROR], "error").s,
			em_count_words(counts[EM_WARNING], "warning").s,
			em_count_words(counts[EM_NOTE], "note").s);
}
