/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "file_terms.h"

#include "csv.h"
#include "scope.h"
#include "values.h"

#include <limits.h>

#define MAX_FILES 100000

enum
{
	FILE_NAME,
	SERVICE,
	ID_PROPERTY,
	EFFECTIVE,
	EXPIRE,
	CODE_PAGE
};

typedef struct
{
	char name[NAME_MAX + 1];
	em_file_terms_t terms;
	size_t line;
	bool is_taken;
} row_t;

static em_span_t key_of(const char *name, char lower[NAME_MAX + 1])
{
	size_t len = 0;

	for(; name[len] && len < NAME_MAX; len++)
		lower[len] = em_lower(name[len]);
	return em_span(lower, len);
}

static void copy(em_loader_t *loader, em_span_t value, char *text, size_t size)
{
	if(!em_span_copy(value, text, size))
		em_load_warn(loader, "\"%.*s\" is too long, and is left out",
				EM_QUOTE(value));
}

/* Keeps only what em_load_scope() could read; that has warned of the rest. */
static int read_scope(
		em_loader_t *loader, const em_span_t *values, em_file_terms_t *terms)
{
	em_service_t service;
	em_scope_t scope;

	if(em_load_scope(loader, values[SERVICE], values[EFFECTIVE], values[EXPIRE],
			   &scope)
			< 0)
		return -1;
	if(values[SERVICE].len && em_value_to_service(values[SERVICE], &service))
		memcpy(terms->service, service.urn, sizeof(terms->service));
	if(scope.effective != EM_SINCE_EVER)
		copy(loader, values[EFFECTIVE], terms->effective,
				sizeof(terms->effective));
	if(scope.expire != EM_FOR_EVER)
		copy(loader, values[EXPIRE], terms->expire, sizeof(terms->expire));
	return 0;
}

static int read_terms(
		em_loader_t *loader, const em_span_t *values, em_file_terms_t *terms)
{
	copy(loader, values[ID_PROPERTY], terms->id_property,
			sizeof(terms->id_property));
	copy(loader, values[CODE_PAGE], terms->code_page, sizeof(terms->code_page));
	if(em_check_code_page(loader, terms->code_page) < 0) {
		terms->code_page[0] = '\0';
		em_load_forgive(loader, "it is left out");
	}
	return read_scope(loader, values, terms);
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	em_file_list_t *list = context;
	row_t row = {.line = loader->position};
	em_span_t name = values[FILE_NAME];
	char lower[NAME_MAX + 1];

	em_span_take(&name, "./");
	if(!name.len || !em_span_copy(name, row.name, sizeof(row.name)))
		return em_load_fail(loader, "file is empty or too long");
	if(em_dictionary_get(&list->names, key_of(row.name, lower)) != EM_NONE)
		return em_load_fail(loader, "%s is listed again", row.name);
	if(read_terms(loader, values, &row.terms) < 0
			|| em_load_add(loader, &list->rows, &row, sizeof(row)) < 0)
		return -1;
	return em_load_key(loader, &list->names, key_of(row.name, lower),
			EM_LENGTH(list->rows, row_t) - 1);
}

int em_file_list_read(
		em_loader_t *loader, em_contents_t contents, em_file_list_t *list)
{
	static const em_csv_format_t format = {
			.columns = {[FILE_NAME] = {"file", true, NULL},
					[SERVICE] = {EM_SERVICE_COLUMN},
					[ID_PROPERTY] = {"id_property", false, "psapidproperty"},
					[EFFECTIVE] = {EM_EFFECTIVE_COLUMN},
					[EXPIRE] = {EM_EXPIRE_COLUMN},
					[CODE_PAGE] = {"code_page", false, NULL}},
			.max_rows = MAX_FILES,
			.reports_repeats = true,
			.skips_bad_rows = true,
			.read_row = read_row};

	return em_csv_read(loader, contents, &format, list);
}

em_file_terms_t em_file_list_take(em_file_list_t *list, const char *name)
{
	char lower[NAME_MAX + 1];
	uint32_t index = em_dictionary_get(&list->names, key_of(name, lower));

	if(index == EM_NONE)
		return (em_file_terms_t){.service = ""};
	EM_ITEMS(list->rows, row_t)[index].is_taken = true;
	return EM_ITEMS(list->rows, row_t)[index].terms;
}

void em_file_list_warn_of_rest(em_loader_t *loader, const em_file_list_t *list)
{
	loader->unit = "line";
	for(size_t i = 0; i < EM_LENGTH(list->rows, row_t); i++) {
		const row_t *row = &EM_ITEMS(list->rows, const row_t)[i];

		loader->position = row->line;
		if(!row->is_taken)
			em_load_warn(loader, "%s is not among the files that are read",
					row->name);
	}
}

void em_file_list_free(em_loader_t *loader, em_file_list_t *list)
{
	em_array_free(&list->rows, loader->options->scratch);
	em_dictionary_free(&list->names, loader->options->scratch);
}
