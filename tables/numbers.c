/* SPDX-License-Identifier: GPL-2.0-or-later */
/* numbers.csv */
#include "csv.h"
#include "values.h"

enum
{
	NUMBER,
	SERVICE,
	MCC,
	ACTION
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

		if(first->mcc != row->mcc
				|| strcmp(first->number.digits, row->number.digits) != 0)
			continue;
		if(first->service != row->service || first->wants_380 != row->wants_380)
			em_load_warn(loader,
					"number %s is listed again; a call to it follows its "
					"first row",
					row->number.digits);
		return;
	}
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	em_span_t action = em_value_digits(values[ACTION]);
	em_number_record_t row = {.wants_380 = em_span_is(action, "380")};
	uint64_t mcc = 0;

	(void)context;
	if(load_number(loader, values[NUMBER], &row.number) < 0
			|| em_load_service(loader, values[SERVICE], &row.service) < 0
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

int em_read_numbers(em_loader_t *loader, em_contents_t contents)
{
	static const em_csv_format_t format = {
			.columns = {[NUMBER] = {"number", true, NULL},
					[SERVICE] = {"service", true, "serviceurn"},
					[MCC] = {"mcc", false, NULL},
					[ACTION] = {"action", false, NULL}},
			.max_rows = EM_MAX_NUMBERS,
			.read_row = read_row};

	return em_csv_read(loader, contents, &format, NULL);
}

em_number_row_t em_tables_number(const em_tables_t *tables, size_t index)
{
	const em_number_record_t *row = em_stored_number(tables, index);

	return (em_number_row_t){row->number,
			em_stored_service(tables, row->service), row->mcc, row->wants_380};
}
