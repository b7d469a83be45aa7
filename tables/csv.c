/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "csv.h"

#include "values.h"

typedef struct
{
	em_loader_t *loader;
	const em_csv_format_t *format;
	void *context;
	em_csv_header_t header;
	em_csv_row_t row;
	size_t rows;
	em_span_t values[EM_CSV_MAX_KNOWN_COLUMNS];
	em_span_t defaults[EM_CSV_MAX_KNOWN_COLUMNS];
	size_t columns; /* up to the last that is in the file or has a default */
	em_tally_t broken, commented, beside, missing, repeated;
} reading_t;

static void set_defaults(reading_t *reading)
{
	const em_file_terms_t *terms = &reading->loader->terms;

	reading->columns = reading->header.known;
	for(size_t i = 0; i < EM_CSV_MAX_KNOWN_COLUMNS; i++) {
		em_span_t name = em_span_z(reading->format->columns[i].name);

		reading->values[i] = reading->defaults[i] = EM_NO_SPAN;
		if(em_span_is(name, "service"))
			reading->defaults[i] = em_span_z(terms->service);
		else if(em_span_is(name, "Effective"))
			reading->defaults[i] = em_span_z(terms->effective);
		else if(em_span_is(name, "Expire"))
			reading->defaults[i] = em_span_z(terms->expire);
		if(reading->defaults[i].len && i >= reading->columns)
			reading->columns = i + 1;
	}
}

/* Files joined with cat repeat their header. */
static bool repeats_header(const reading_t *reading)
{
	const em_csv_header_t *header = &reading->header;

	for(size_t i = 0; i < header->known; i++) {
		const em_column_t *column = &reading->format->columns[i];

		if(column->required && header->found & EM_COLUMN_BIT(i)
				&& !em_names_match(reading->values[i], em_span_z(column->name))
				&& !em_name_is_among(reading->values[i], column->aliases))
			return false;
	}
	return true;
}

static int check_form(reading_t *reading)
{
	const em_csv_row_t *row = &reading->row;

	if(row->fault)
		return em_load_fail(reading->loader, "%s", row->fault);
	for(size_t i = reading->header.width; i < row->count; i++)
		if(em_csv_value_of(row->fields[i]).len)
			return em_load_fail(reading->loader,
					"%zu fields, but the header has %zu: put quotes around a "
					"value that holds the delimiter",
					row->count, reading->header.width);
	return 0;
}

static int screen_value(reading_t *reading, size_t column, em_span_t *value)
{
	bool is_lenient = em_csv_is_lenient(reading->format, column);

	if(em_value_is_missing(*value)) {
		em_load_tally(reading->loader, &reading->missing);
		value->len = is_lenient ? 0 : value->len;
	}
	if(value->len <= EM_MAX_VALUE_BYTES)
		return 0;
	value->len = 0;
	em_load_fail(reading->loader,
			"a value is longer than the limit of %d bytes", EM_MAX_VALUE_BYTES);
	return is_lenient ? em_load_forgive(reading->loader, "it is left out") : -1;
}

static void prefer_rivals(reading_t *reading)
{
	const em_csv_header_t *header = &reading->header;
	uint64_t open = reading->loader->columns_in_doubt;

	for(size_t i = 0; open && i < EM_CSV_MAX_RIVALS; i++) {
		const em_rival_t *rival = &reading->format->rivals[i];
		size_t place = header->rival_place[i];
		em_span_t value = reading->values[rival->column];

		if(place >= reading->row.count
				|| !(open & EM_COLUMN_BIT(rival->column)))
			continue;
		if(place != header->place[rival->column])
			value = em_csv_value_of(reading->row.fields[place]);
		if(value.len && rival->counts(value, reading->values)) {
			reading->values[rival->column] = value;
			open &= ~EM_COLUMN_BIT(rival->column);
		}
	}
}

/* Returns how many of the values that make it a row are not empty, or -1. */
static int pick_values(reading_t *reading)
{
	const em_csv_row_t *row = &reading->row;
	int filled = 0;

	if(check_form(reading) < 0)
		return -1;
	for(size_t i = 0; i < reading->columns; i++) {
		size_t place = reading->header.place[i];
		em_span_t value = place < row->count
								  ? em_csv_value_of(row->fields[place])
								  : EM_NO_SPAN;

		if(value.len && screen_value(reading, i, &value) < 0)
			return -1;
		filled += value.len && !em_csv_is_lenient(reading->format, i);
		reading->values[i] = value.len ? value : reading->defaults[i];
	}
	prefer_rivals(reading);
	return filled;
}

static bool has_text(const em_csv_row_t *row)
{
	for(size_t i = 0; i < row->count; i++)
		if(em_span_unwrap(row->fields[i], '"', '"').len)
			return true;
	return false;
}

static int forgive(const reading_t *reading)
{
	return reading->format->skips_bad_rows
				   ? em_load_forgive(reading->loader, "the row is skipped")
				   : em_load_go_on(reading->loader);
}

/* Grows with each row that is kept, or of which something is said. */
static size_t traces(const em_loader_t *loader)
{
	const em_table_counts_t *counts = &loader->draft.counts;

	return counts->psaps + counts->numbers + counts->addresses + counts->callers
		   + loader->warnings;
}

static int hand_over(reading_t *reading)
{
	const em_csv_format_t *format = reading->format;
	em_loader_t *loader = reading->loader;
	size_t before = traces(loader);

	if(++reading->rows > format->max_rows)
		return em_load_fail(
				loader, "more than the limit of %zu rows", format->max_rows);
	if(format->read_row(loader, reading->values, reading->context) < 0)
		return forgive(reading);
	if(!format->reports_repeats && traces(loader) == before)
		em_load_tally(loader, &reading->repeated);
	return 0;
}

static int read_row(reading_t *reading, em_csv_cursor_t *cursor)
{
	int filled;

	em_csv_next_row(cursor, &reading->row);
	filled = pick_values(reading);
	if(filled < 0)
		return forgive(reading);
	if(!filled && has_text(&reading->row))
		em_load_tally(reading->loader, &reading->beside);
	return !filled || repeats_header(reading) ? 0 : hand_over(reading);
}

/* A formula that failed in the first column looks like a comment. */
static void skip_comment(reading_t *reading, em_csv_cursor_t *cursor)
{
	const char *start = cursor->next;
	em_span_t rest;
	em_span_t first;

	em_csv_skip_line(cursor);
	rest = em_span_between(start, cursor->next);
	first = em_span_trim(em_span_cut(&rest, cursor->delimiter));
	if(em_value_is_missing(first))
		em_load_tally(reading->loader, &reading->broken);
	else if(rest.len)
		em_load_tally(reading->loader, &reading->commented);
}

static void sum_up(const reading_t *reading)
{
	em_loader_t *loader = reading->loader;

	em_load_warn_of(loader, reading->broken,
			"skipped: it begins with a spreadsheet's error, such as #N/A");
	em_load_warn_of(loader, reading->missing,
			"N/A or a spreadsheet's error stands in place of a value");
	em_load_note_of(loader, reading->commented, "skipped: it begins with #");
	em_load_note_of(loader, reading->beside,
			"skipped: the columns that make a row are empty");
	em_load_note_of(
			loader, reading->repeated, "skipped: it repeats an earlier row");
	loader->position = 0;
	if(!reading->rows)
		em_load_remark(loader, EM_REMARK_MISTAKE, "the table has no rows");
}

static int read_rows(reading_t *reading, em_csv_cursor_t cursor)
{
	em_loader_t *loader = reading->loader;
	size_t total = (size_t)(cursor.end - cursor.next);

	while(cursor.next < cursor.end) {
		em_load_progress(
				loader, total - (size_t)(cursor.end - cursor.next), total);
		loader->position = cursor.line;
		if(em_csv_at_comment(&cursor))
			skip_comment(reading, &cursor);
		else if(read_row(reading, &cursor) < 0)
			return -1;
	}
	em_load_progress(loader, total, total);
	sum_up(reading);
	return 0;
}

int em_csv_read(em_loader_t *loader, em_contents_t contents,
		const em_csv_format_t *format, void *context)
{
	em_csv_cursor_t cursor = {contents.s, contents.s + contents.len, 1, ','};
	reading_t reading = {
			.loader = loader, .format = format, .context = context};

	loader->unit = "line";
	if(!em_span_trim(em_span(contents.s, contents.len)).len) {
		em_load_warn(loader, "the file is empty");
		return 0;
	}
	if(em_csv_read_header(loader, format, &cursor, &reading.header) < 0)
		return -1;
	set_defaults(&reading);
	return read_rows(&reading, cursor);
}
