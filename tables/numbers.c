/* SPDX-License-Identifier: GPL-2.0-or-later */
/* numbers.csv */
#include "csv.h"
#include "scope.h"
#include "values.h"

enum
{
	NUMBER,
	SERVICE,
	MCC,
	ACTION,
	EFFECTIVE,
	EXPIRE
};

static int load_number(
		em_loader_t *loader, em_span_t value, em_number_t *number)
{
	if(!value.len)
		return em_load_fail(loader, "number is empty");
	if(!em_number_parse(em_value_digits(value), number))
		return em_load_fail(
				loader, "number \"%.*s\" cannot be dialled", EM_QUOTE(value));
	if(strlen(number->digits) == 1)
		return em_load_fail(loader,
				"number \"%s\" has one digit: if a spreadsheet dropped its "
				"leading zeros, format the column as text",
				number->digits);
	return 0;
}

static void warn_if_shadowed(em_loader_t *loader, const em_number_record_t *row)
{
	for(size_t i = 0; i < loader->draft.counts.numbers; i++) {
		const em_number_record_t *first = em_stored_number(&loader->draft, i);

		if(first->mcc != row->mcc || first->scope.expire <= row->scope.effective
				|| row->scope.expire <= first->scope.effective
				|| strcmp(first->number.digits, row->number.digits) != 0)
			continue;
		if(first->is_test != row->is_test)
			em_load_warn(loader,
					"number %s is an emergency number too, so a call to it is "
					"no test",
					row->number.digits);
		else if(first->scope.service != row->scope.service
				|| first->wants_380 != row->wants_380)
			em_load_warn(loader,
					"number %s is listed again; a call to it follows its "
					"first row",
					row->number.digits);
		return;
	}
}

static int load_scope(
		em_loader_t *loader, const em_span_t *values, em_number_record_t *row)
{
	em_span_t service = values[SERVICE];
	em_span_t tested = service;

	em_span_take(&tested, "urn:service:");
	row->is_test = em_span_take(&tested, "test.") && tested.len;
	if(em_load_scope(loader, EM_NO_SPAN, values[EFFECTIVE], values[EXPIRE],
			   &row->scope)
			< 0)
		return -1;
	if(row->is_test && em_number_is_universal(&row->number))
		return em_load_fail(
				loader, "%s is always an emergency number", row->number.digits);
	return em_load_service(
			loader, row->is_test ? tested : service, &row->scope.service);
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	em_span_t action = em_value_digits(values[ACTION]);
	em_number_record_t row = {.wants_380 = em_span_is(action, "380")};
	uint64_t mcc = 0;

	(void)context;
	if(load_number(loader, values[NUMBER], &row.number) < 0
			|| load_scope(loader, values, &row) < 0
			|| (values[MCC].len
					&& em_load_integer(loader, "mcc", values[MCC], 999, &mcc)
							   < 0))
		return -1;
	if(action.len && !row.wants_380 && !em_span_is(action, "accept"))
		return em_load_fail(loader, "action \"%.*s\" is neither accept nor 380",
				EM_QUOTE(action));
	row.mcc = (uint16_t)mcc;
	warn_if_shadowed(loader, &row);
	loader->draft.counts.numbers++;
	return em_load_add(loader, &loader->draft.numbers, &row, sizeof(row));
}

static bool has_future(const em_tables_t *tables, const em_number_t *number)
{
	for(size_t i = 0; i < tables->counts.numbers; i++) {
		const em_number_record_t *row = em_stored_number(tables, i);

		if(strcmp(row->number.digits, number->digits) == 0
				&& time(NULL) < row->scope.expire)
			return true;
	}
	return em_number_is_universal(number);
}

static void warn_of_expired(em_loader_t *loader)
{
	loader->position = 0;
	for(size_t i = 0; i < loader->draft.counts.numbers; i++) {
		const em_number_record_t *row = em_stored_number(&loader->draft, i);

		if(row->scope.expire != EM_FOR_EVER
				&& !has_future(&loader->draft, &row->number))
			em_load_warn(loader,
					"number %s has expired, and is an ordinary one",
					row->number.digits);
	}
}

int em_read_numbers(em_loader_t *loader, em_contents_t contents)
{
	static const em_csv_format_t format = {
			.columns = {[NUMBER] = {"number", true, NULL},
					[SERVICE] = {"service", true, "serviceurn"},
					[MCC] = {"mcc", false, NULL},
					[ACTION] = {"action", false, NULL},
					[EFFECTIVE] = {EM_EFFECTIVE_COLUMN},
					[EXPIRE] = {EM_EXPIRE_COLUMN}},
			.first_lenient = EFFECTIVE,
			.max_rows = EM_MAX_NUMBERS,
			.read_row = read_row};

	if(em_csv_read(loader, contents, &format, NULL) < 0)
		return -1;
	warn_of_expired(loader);
	return 0;
}

em_number_row_t em_tables_number(const em_tables_t *tables, size_t index)
{
	const em_number_record_t *row = em_stored_number(tables, index);

	return (em_number_row_t){row->number,
			em_stored_service(tables, row->scope.service), row->mcc,
			row->wants_380, row->is_test, row->scope.effective,
			row->scope.expire};
}
