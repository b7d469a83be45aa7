/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report.h"

em_report_t em_report_new(size_t limit)
{
	return (em_report_t){json_array(), json_object(), limit, {0}};
}

void em_report_free(em_report_t *report)
{
	json_decref(report->items);
	json_decref(report->totals);
}

json_t *em_report_add(
		em_report_t *report, em_severity_t severity, const char *kind)
{
	static const char *const names[EM_SEVERITIES] = {
			NULL, "note", "warning", "error"};
	json_int_t before =
			json_integer_value(json_object_get(report->totals, kind));
	json_t *item;

	report->counts[severity]++;
	em_json_put(report->totals, kind, json_integer(before + 1));
	if((size_t)before >= report->limit)
		return NULL;
	item = json_pack("{ss*ss}", "severity", names[severity], "kind", kind);
	json_array_append_new(report->items, item);
	return item;
}

void em_report_say(em_report_t *report, em_severity_t severity,
		const char *kind, json_t *text)
{
	json_t *item = em_report_add(report, severity, kind);

	if(item)
		json_object_set(item, "text", text);
	json_decref(text);
}

static void print_kind(const em_report_t *report, const char *kind)
{
	const json_t *item;
	size_t i;

	json_array_foreach(report->items, i, item)
	{
		const char *severity = em_json_get(item, "severity");

		if(strcmp(em_json_get(item, "kind"), kind) == 0)
			em_print(stdout, "%s%s%s: %s", severity, *severity ? ": " : "",
					kind, em_json_get(item, "text"));
	}
}

void em_report_print(const em_report_t *report)
{
	const char *kind;
	const json_t *count;

	json_object_foreach(report->totals, kind, count)
	{
		size_t total = (size_t)json_integer_value(count);

		print_kind(report, kind);
		if(total > report->limit)
			em_print(stdout, "... and %zu more of kind %s; --limit 0 lists all",
					total - report->limit, kind);
	}
}
