/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "csv_row.h"

#include "values.h"

static bool ends_field(const em_csv_cursor_t *cursor, const char *at)
{
	return at == cursor->end || *at == cursor->delimiter || *at == '\n'
		   || *at == '\r';
}

static const char *skip_padding(const em_csv_cursor_t *cursor, const char *at)
{
	while(!ends_field(cursor, at) && (*at == ' ' || *at == '\t'))
		at++;
	return at;
}

/* Past the closing quote, or NULL. */
static const char *skip_quoted(em_csv_cursor_t *cursor, const char *at)
{
	for(at++; at < cursor->end; at++) {
		cursor->line += *at == '\n';
		if(*at == '"' && (++at == cursor->end || *at != '"'))
			return at;
	}
	return NULL;
}

static em_span_t next_field(em_csv_cursor_t *cursor, const char **fault)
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

static bool take(em_csv_cursor_t *cursor, char c)
{
	bool found = cursor->next < cursor->end && *cursor->next == c;

	cursor->next += found;
	return found;
}

static void end_line(em_csv_cursor_t *cursor)
{
	take(cursor, '\r');
	take(cursor, '\n');
	cursor->line++;
}

/* A dialled number may begin with '#' too. */
bool em_csv_at_comment(const em_csv_cursor_t *cursor)
{
	const char *at = cursor->next;

	return *at == '#' && (at + 1 == cursor->end || !em_is_digit(at[1]));
}

void em_csv_skip_line(em_csv_cursor_t *cursor)
{
	while(cursor->next < cursor->end && *cursor->next != '\n'
			&& *cursor->next != '\r')
		cursor->next++;
	end_line(cursor);
}

void em_csv_next_row(em_csv_cursor_t *cursor, em_csv_row_t *row)
{
	row->count = 0;
	row->fault = NULL;
	do {
		em_span_t field = next_field(cursor, &row->fault);

		if(row->count < EM_CSV_MAX_COLUMNS)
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
em_span_t em_csv_value_of(em_span_t field)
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
