/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "csv.h"

#include "values.h"

#define MAX_COLUMNS 256
#define MAX_TITLE_ROWS 50
#define DELIMITERS ",;\t|"

typedef struct
{
	const char *next, *end;
	size_t line;
	char delimiter;
} cursor_t;

typedef struct
{
	em_span_t fields[MAX_COLUMNS]; /* quoted ones still have their quotes */
	size_t count;
	const char *fault;
} row_t;

typedef struct
{
	size_t place[EM_CSV_MAX_KNOWN_COLUMNS]; /* MAX_COLUMNS: not there */
	size_t width;
	size_t found;
	size_t known; /* columns up to the last that is there */
	const char *missing, *repeated, *fault;
	em_span_t unread[EM_CSV_MAX_KNOWN_COLUMNS]; /* see find_lookalike() */
	char delimiter;
} header_t;

static bool ends_field(const cursor_t *cursor, const char *at)
{
	return at == cursor->end || *at == cursor->delimiter || *at == '\n'
		   || *at == '\r';
}

static const char *skip_padding(const cursor_t *cursor, const char *at)
{
	while(!ends_field(cursor, at) && (*at == ' ' || *at == '\t'))
		at++;
	return at;
}

/* Past the closing quote, or NULL. */
static const char *skip_quoted(cursor_t *cursor, const char *at)
{
	for(at++; at < cursor->end; at++) {
		cursor->line += *at == '\n';
		if(*at == '"' && (++at == cursor->end || *at != '"'))
			return at;
	}
	return NULL;
}

static em_span_t next_field(cursor_t *cursor, const char **fault)
{
	const char *start = skip_padding(cursor, cursor->next);
	const char *end = start;

	if(start < cursor->end && *start == '"') {
		end = skip_quoted(cursor, start);
		cursor->next = end ? skip_padding(cursor, end) : cursor->end;
		if(end && ends_field(cursor, cursor->next))
			return em_span_between(start, end);
		*fault = "a quote is not closed, or text follows the closing quote";
		end = cursor->next;
	}
	while(!ends_field(cursor, end))
		end++;
	cursor->next = end;
	return em_span_between(start, end);
}

static bool take(cursor_t *cursor, char c)
{
	bool found = cursor->next < cursor->end && *cursor->next == c;

	cursor->next += found;
	return found;
}

static void end_line(cursor_t *cursor)
{
	take(cursor, '\r');
	take(cursor, '\n');
	cursor->line++;
}

/* A dialled number may begin with '#' too. */
static bool at_comment(const cursor_t *cursor)
{
	const char *at = cursor->next;

	return *at == '#' && (at + 1 == cursor->end || !em_is_digit(at[1]));
}

static void skip_line(cursor_t *cursor)
{
	while(cursor->next < cursor->end && *cursor->next != '\n'
			&& *cursor->next != '\r')
		cursor->next++;
	end_line(cursor);
}

static void next_row(cursor_t *cursor, row_t *row)
{
	row->count = 0;
	row->fault = NULL;
	do {
		em_span_t field = next_field(cursor, &row->fault);

		if(row->count < MAX_COLUMNS)
			row->fields[row->count++] = field;
		else if(field.len)
			row->fault = "more than the limit of 256 columns";
	} while(take(cursor, cursor->delimiter));
	end_line(cursor);
}

/* ="000" is how an export keeps Excel from dropping the zeros. */
static em_span_t without_wrapping(em_span_t field)
{
	field = em_value_trim(field);
	if(field.len > 2 && field.s[0] == '=' && field.s[1] == '"')
		field = em_span_unwrap(em_span_skip(field, 1), '"', '"');
	return em_value_unless_null(field);
}

/* Undoes the quoting in place. */
static em_span_t value_of(em_span_t field)
{
	char *text = (char *)field.s;
	size_t len = 0;

	if(!field.len || field.s[0] != '"')
		return without_wrapping(field);
	for(size_t i = 1; i + 1 < field.len; i++) {
		text[len++] = field.s[i];
		i += field.s[i] == '"';
	}
	return without_wrapping(em_span(text, len));
}

static size_t find_column(const row_t *row, em_span_t name, size_t from)
{
	for(size_t i = from; i < row->count; i++)
		if(em_names_match(row->fields[i], name))
			return i;
	return MAX_COLUMNS;
}

/* What may have been meant as the column, such as "A3 (city)" or "City". To
 * read it would be a guess: "cell (hex)" is not decimal, and City may be a
 * remark. */
static em_span_t find_lookalike(
		const row_t *row, em_span_t name, const char *lookalikes)
{
	for(size_t i = 0; name.len && i < row->count; i++) {
		em_span_t heading = em_span_unwrap(row->fields[i], '"', '"');
		em_span_t remark = heading;
		em_span_t stem = em_span_cut(&remark, '(');

		if(em_names_match(stem, name))
			return heading;
		for(em_span_t rest = em_span_z(lookalikes); rest.len;)
			if(em_names_match(stem, em_span_cut(&rest, ' ')))
				return heading;
	}
	return EM_NO_SPAN;
}

static header_t match_header(
		const em_csv_format_t *format, const row_t *row, char delimiter)
{
	header_t header = {
			.width = row->count, .fault = row->fault, .delimiter = delimiter};

	for(size_t i = 0; i < EM_CSV_MAX_KNOWN_COLUMNS; i++) {
		const em_column_t *column = &format->columns[i];
		em_span_t name = em_span_z(column->name);
		em_span_t aliases = em_span_z(column->aliases);
		size_t place = name.len ? find_column(row, name, 0) : MAX_COLUMNS;

		while(place == MAX_COLUMNS && aliases.len) {
			name = em_span_cut(&aliases, ' ');
			place = find_column(row, name, 0);
		}
		header.place[i] = place;
		header.found += place < MAX_COLUMNS;
		header.known = place < MAX_COLUMNS ? i + 1 : header.known;
		if(place == MAX_COLUMNS)
			header.unread[i] = find_lookalike(
					row, em_span_z(column->name), format->lookalikes[i]);
		if(place == MAX_COLUMNS && column->required && !header.missing)
			header.missing = column->name;
		if(find_column(row, name, place + 1) < MAX_COLUMNS)
			header.repeated = column->name;
	}
	return header;
}

/* Reads one row as a header, with the delimiter that finds the most columns. */
static header_t try_header(const em_csv_format_t *format, cursor_t *cursor)
{
	const cursor_t start = *cursor;
	header_t best = {0};
	row_t row;

	for(const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
		cursor_t attempt = start;
		header_t header;

		attempt.delimiter = *delimiter;
		next_row(&attempt, &row);
		header = match_header(format, &row, *delimiter);
		if(!best.delimiter || header.found > best.found) {
			best = header;
			*cursor = attempt;
		}
	}
	if(best.missing) { /* a title's stray quote must not swallow the header */
		*cursor = start;
		skip_line(cursor);
	}
	return best;
}

static bool imply_header(
		const em_csv_format_t *format, cursor_t *cursor, header_t *header)
{
	const char *implied = format->implied_header ? format->implied_header(
								  em_span_between(cursor->next, cursor->end))
												 : NULL;

	if(!implied)
		return false;
	*header = try_header(
			format, &(cursor_t){implied, implied + strlen(implied), 1, ','});
	cursor->delimiter = header->delimiter;
	return true;
}

static int find_header(em_loader_t *loader, const em_csv_format_t *format,
		cursor_t *cursor, header_t *header)
{
	header_t nearest = {.missing = format->columns[0].name};

	if(imply_header(format, cursor, header))
		return 0;
	loader->position = 1;
	while(cursor->next < cursor->end && cursor->line <= MAX_TITLE_ROWS) {
		size_t line = cursor->line;

		*header = try_header(format, cursor);
		if(!header->missing || header->found > nearest.found) {
			nearest = *header;
			loader->position = line;
		}
		if(!header->missing)
			break;
	}
	if(nearest.missing)
		return em_load_fail(
				loader, "no header row with a column \"%s\"", nearest.missing);
	if(nearest.fault)
		return em_load_fail(loader, "%s", nearest.fault);
	if(nearest.repeated)
		return em_load_fail(
				loader, "two columns are named \"%s\"", nearest.repeated);
	return 0;
}

/* Without the column, its rows would hold for more callers than was meant. */
static void warn_of_unread(em_loader_t *loader, const em_csv_format_t *format,
		const header_t *header)
{
	for(size_t i = 0; i < EM_CSV_MAX_KNOWN_COLUMNS; i++)
		if(header->unread[i].len)
			em_load_warn(loader,
					"column \"%.*s\" is not read: if calls are to be routed on "
					"it, name it %s",
					EM_QUOTE(header->unread[i]), format->columns[i].name);
}

/* Files joined with cat repeat their header. */
static bool repeats_header(
		const em_csv_format_t *format, const em_span_t *values)
{
	for(size_t i = 0; i < EM_CSV_MAX_KNOWN_COLUMNS; i++)
		if(format->columns[i].required
				&& !em_names_match(
						values[i], em_span_z(format->columns[i].name)))
			return false;
	return true;
}

/* Returns how many of the values are not empty, or -1. */
static int pick_values(em_loader_t *loader, const header_t *header,
		const row_t *row, em_span_t *values)
{
	int filled = 0;

	if(row->fault)
		return em_load_fail(loader, "%s", row->fault);
	for(size_t i = header->width; i < row->count; i++)
		if(value_of(row->fields[i]).len)
			return em_load_fail(loader,
					"%zu fields, but the header has %zu: put quotes around a "
					"value that holds the delimiter",
					row->count, header->width);
	for(size_t i = 0; i < header->known; i++) {
		size_t place = header->place[i];

		values[i] =
				place < row->count ? value_of(row->fields[place]) : EM_NO_SPAN;
		if(values[i].len > EM_MAX_VALUE_BYTES)
			return em_load_fail(loader,
					"a value is longer than the limit of %d bytes",
					EM_MAX_VALUE_BYTES);
		filled += values[i].len > 0;
	}
	return filled;
}

static int forgive(em_loader_t *loader, const em_csv_format_t *format)
{
	return format->skips_bad_rows
				   ? em_load_forgive(loader, "the row is skipped")
				   : -1;
}

static int read_rows(em_loader_t *loader, const em_csv_format_t *format,
		const header_t *header, cursor_t cursor, void *context)
{
	const char *start = cursor.next;
	em_span_t values[EM_CSV_MAX_KNOWN_COLUMNS];
	size_t rows = 0;
	row_t row;

	for(size_t i = 0; i < EM_COUNT(values); i++)
		values[i] = EM_NO_SPAN;
	while(cursor.next < cursor.end) {
		int filled;

		if(at_comment(&cursor)) {
			skip_line(&cursor);
			continue;
		}
		em_load_progress(loader, (size_t)(cursor.next - start),
				(size_t)(cursor.end - start));
		loader->position = cursor.line;
		next_row(&cursor, &row);
		filled = pick_values(loader, header, &row, values);
		if(filled < 0 && forgive(loader, format) < 0)
			return -1;
		if(filled <= 0 || repeats_header(format, values))
			continue;
		if(++rows > format->max_rows)
			return em_load_fail(loader, "more than the limit of %zu rows",
					format->max_rows);
		if(format->read_row(loader, values, context) < 0
				&& forgive(loader, format) < 0)
			return -1;
	}
	em_load_progress(
			loader, (size_t)(cursor.end - start), (size_t)(cursor.end - start));
	return 0;
}

int em_csv_read(em_loader_t *loader, em_contents_t contents,
		const em_csv_format_t *format, void *context)
{
	cursor_t cursor = {contents.s, contents.s + contents.len, 1, ','};
	header_t header = {0};

	loader->unit = "line";
	if(!em_span_trim(em_span(contents.s, contents.len)).len) {
		em_load_warn(loader, "the file is empty");
		return 0;
	}
	if(find_header(loader, format, &cursor, &header) < 0)
		return -1;
	warn_of_unread(loader, format, &header);
	return read_rows(loader, format, &header, cursor, context);
}
