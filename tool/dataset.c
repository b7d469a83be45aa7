/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "dataset.h"

#include "progress.h"

static void on_warning(void *findings, const char *text)
{
	em_report_say(findings, EM_WARNING, "file", em_json_format("%s", text));
}

static void print_warning(void *unused, const char *text)
{
	(void)unused;
	fprintf(stderr, "psapmap: warning: %s\n", text);
}

static void on_unknown_psap(void *findings, const char *text)
{
	em_report_say(
			findings, EM_ERROR, "unknown-psap", em_json_format("%s", text));
}

static void on_remark(void *findings, em_remark_t remark, const char *text)
{
	static const struct
	{
		em_severity_t severity;
		const char *kind;
	} kinds[] = {[EM_REMARK_FAULT] = {EM_ERROR, "refused"},
			[EM_REMARK_MISTAKE] = {EM_WARNING, "likely-mistake"},
			[EM_REMARK_UNREAD] = {EM_NOTE, "not-read"},
			[EM_REMARK_HINT] = {EM_NOTE, "id-property"}};

	em_report_say(findings, kinds[remark].severity, kinds[remark].kind,
			em_json_format("%s", text));
}

em_dataset_t em_dataset_load(const em_options_t *options, const char *directory,
		em_report_t *findings)
{
	const em_load_options_t load = {.directory = directory,
			.id_property = options->psap_id_property,
			.code_page = options->code_page,
			.scratch = &em_sure_alloc,
			.keep = &em_sure_alloc,
			.warn = findings ? on_warning : print_warning,
			.unknown_psap = findings ? on_unknown_psap : NULL,
			.remark = findings ? on_remark : NULL,
			.context = findings,
			.progress = em_progress_of_file};
	em_error_t error;
	em_dataset_t data = {em_tables_load(&load, &error), {0}, options->time};

	if(data.tables)
		data.counts = em_tables_counts(data.tables);
	else if(!findings)
		em_die(EM_EXIT_REFUSED, "%s: %s", directory, error.text);
	else if(!json_object_get(findings->totals, "refused"))
		on_remark(findings, EM_REMARK_FAULT, error.text);
	return data;
}

void em_dataset_free(em_dataset_t *data)
{
	if(data->tables)
		em_tables_free(data->tables, &em_sure_alloc);
}

bool em_area_in_force(const em_dataset_t *data, const em_area_t *area)
{
	return area->effective <= data->time && data->time < area->expire;
}

em_words_t em_area_words(const em_area_t *area)
{
	return em_words("%.*s, feature %zu (%.*s)", EM_FMT(area->file),
			area->feature, EM_FMT(area->psap->id));
}

json_t *em_json_area(const em_area_t *area)
{
	return json_pack("{sosIsoso}", "file", em_json_text(area->file), "feature",
			(json_int_t)area->feature, "name", em_json_text(area->name), "psap",
			em_json_text(area->psap->id));
}

em_array_t em_services_new(void)
{
	em_array_t services = {0};

	em_services_add(&services, &(em_service_t){EM_SOS});
	return services;
}

static int compare_services(const void *a, const void *b)
{
	return strcmp(
			((const em_service_t *)a)->urn, ((const em_service_t *)b)->urn);
}

void em_services_add(em_array_t *services, const em_service_t *service)
{
	for(size_t i = 0; i < EM_LENGTH(*services, em_service_t); i++)
		if(compare_services(EM_ITEMS(*services, em_service_t) + i, service)
				== 0)
			return;
	em_append(services, service, sizeof(*service));
	em_sort(services, sizeof(*service), compare_services);
}

void em_services_add_of_areas(em_array_t *services, const em_dataset_t *data)
{
	for(size_t i = 0; i < data->counts.areas; i++) {
		em_area_t area = em_tables_area(data->tables, i);

		if(em_area_in_force(data, &area))
			em_services_add(services, area.service);
	}
}

const em_psap_t *em_dataset_decide(const em_dataset_t *data,
		const em_whereabouts_t *where, const em_service_t *service)
{
	em_policy_t policy = em_policy_default();
	em_decision_t decision;

	em_decide(data->tables, &policy, service, where, data->time, &decision);
	return decision.psap;
}

const em_psap_t *em_dataset_decide_caller(const em_dataset_t *data,
		const em_caller_row_t *row, const em_service_t *service)
{
	em_policy_t policy = em_policy_default();
	em_decision_t decision = {.psap = NULL};

	em_decide_by_row(data->tables, &policy,
			(em_occasion_t){service, data->time}, row, &decision);
	return decision.psap;
}

bool em_is_first_gateway(const em_dataset_t *data, const em_psap_t *psap)
{
	return em_tables_find_psap(data->tables, psap->id) == psap;
}
