/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "csv_header.h"

#include "name_list.h"
#include "values.h"

#define MAX_TITLE_ROWS 50
#define DELIMITERS ",;\t|"

static size_t find_column(const em_csv_row_t *row, em_span_t name, size_t from)
{
	for(size_t i = from; i < row->count; i++)
		if(em_names_match(row->fields[i], name))
			return i;
	return EM_CSV_MAX_COLUMNS;
}

/* What may have been meant as the column, such as "A3 (city)" or "City". To
 * read it would be a guess: "cell (hex)" is not decimal, and City may be a
 * remark. */
static em_span_t find_lookalike(
		const em_csv_row_t *row, em_span_t name, const char *lookalikes)
{
	for(size_t i = 0; name.len && i < row->count; i++) {
		em_span_t heading = em_span_unwrap(row->fields[i], '"', '"');
		em_span_t remark = heading;
		em_span_t stem = em_span_cut(&remark, '(');

		if(em_names_match(stem, name) || em_name_is_among(stem, lookalikes))
			return heading;
	}
	return EM_NO_SPAN;
}

static void match_column(
		const em_csv_format_t *format, size_t i, em_csv_header_t *header)
{
	const em_column_t *column = &format->columns[i];
	const em_csv_row_t *row = &header->row;
	em_span_t name = em_span_z(column->name);
	em_span_t aliases = em_span_z(column->aliases);
	size_t place = find_column(row, name, 0);

	while(place == EM_CSV_MAX_COLUMNS && aliases.len) {
		name = em_span_cut(&aliases, ' ');
		place = find_column(row, name, 0);
	}
	header->place[i] = place;
	if(place == EM_CSV_MAX_COLUMNS)
		return;
	header->found |= EM_COLUMN_BIT(i);
	header->known = i + 1;
	if(find_column(row, name, place + 1) == EM_CSV_MAX_COLUMNS)
		return;
	if(em_csv_is_lenient(format, i))
		header->twice |= EM_COLUMN_BIT(i);
	else
		header->repeated = column->name;
}

static em_csv_header_t match_header(
		const em_csv_format_t *format, const em_csv_row_t *row, char delimiter)
{
	em_csv_header_t header = {.width = row->count,
			.fault = row->fault,
			.row = *row,
			.delimiter = delimiter};

	for(size_t i = 0; i < EM_CSV_MAX_KNOWN_COLUMNS; i++)
		if(format->columns[i].name)
			match_column(format, i, &header);
		else
			header.place[i] = EM_CSV_MAX_COLUMNS;
	for(size_t i = 0; i < EM_CSV_MAX_KNOWN_COLUMNS && !header.missing; i++)
		if(format->columns[i].required
				&& !(header.found & (EM_COLUMN_BIT(i) | format->stand_ins[i])))
			header.missing = format->columns[i].name;
	return header;
}

static bool finds_more(const em_csv_header_t *a, const em_csv_header_t *b)
{
	return __builtin_popcountll(a->found) > __builtin_popcountll(b->found);
}

/* Reads one row as a header, with the delimiter that finds the most columns. */
static em_csv_header_t try_header(
		const em_csv_format_t *format, em_csv_cursor_t *cursor)
{
	const em_csv_cursor_t start = *cursor;
	em_csv_header_t best = {0};
	em_csv_row_t row;

	for(const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
		em_csv_cursor_t attempt = start;
		em_csv_header_t header;

		attempt.delimiter = *delimiter;
		em_csv_next_row(&attempt, &row);
		header = match_header(format, &row, *delimiter);
		if(!best.delimiter || finds_more(&header, &best)) {
			best = header;
			*cursor = attempt;
		}
	}
	if(best.missing) { /* a title's stray quote must not swallow the header */
		*cursor = start;
		em_csv_skip_line(cursor);
	}
	return best;
}

static bool imply_header(const em_csv_format_t *format, em_csv_cursor_t *cursor,
		em_csv_header_t *header)
{
	const char *implied = format->implied_header ? format->implied_header(
								  em_span_between(cursor->next, cursor->end))
												 : NULL;

	if(!implied)
		return false;
	*header = try_header(format,
			&(em_csv_cursor_t){implied, implied + strlen(implied), 1, ','});
	cursor->delimiter = header->delimiter;
	return true;
}

static int find_header(em_loader_t *loader, const em_csv_format_t *format,
		em_csv_cursor_t *cursor, em_csv_header_t *header)
{
	em_csv_header_t nearest = {.missing = format->columns[0].name};

	if(imply_header(format, cursor, header))
		return 0;
	loader->position = 1;
	while(cursor->next < cursor->end && cursor->line <= MAX_TITLE_ROWS) {
		size_t line = cursor->line;

		*header = try_header(format, cursor);
		if(!header->missing || finds_more(header, &nearest)) {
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
		const em_csv_header_t *header)
{
	for(size_t i = 0; i < EM_CSV_MAX_KNOWN_COLUMNS; i++) {
		const char *name = format->columns[i].name;
		em_span_t unread;

		if(header->twice & EM_COLUMN_BIT(i))
			em_load_warn(loader,
					"two columns are named \"%s\"; the first counts", name);
		if(!name || header->found & EM_COLUMN_BIT(i))
			continue;
		unread = find_lookalike(&header->row, em_span_z(name),
				format->lookalikes[i] ? format->lookalikes[i]
									  : em_lookalikes_of(name));
		if(unread.len)
			em_load_warn(loader,
					"column \"%.*s\" is not read: if calls are to be routed on "
					"it, name it %s",
					EM_QUOTE(unread), name);
	}
}

static em_span_t heading_at(const em_csv_header_t *header, size_t place)
{
	return em_span_unwrap(header->row.fields[place], '"', '"');
}

static size_t find_among(const em_csv_row_t *row, const char *names)
{
	for(size_t i = 0; i < row->count; i++)
		if(em_name_is_among(row->fields[i], names))
			return i;
	return EM_CSV_MAX_COLUMNS;
}

static void find_doubts(em_loader_t *loader, const em_csv_format_t *format,
		em_csv_header_t *header)
{
	loader->columns_in_doubt = 0;
	for(size_t i = 0; i < header->known; i++)
		if(header->found & EM_COLUMN_BIT(i)
				&& em_name_is_among(
						heading_at(header, header->place[i]), format->doubtful))
			loader->columns_in_doubt |= EM_COLUMN_BIT(i);
	for(size_t i = 0; i < EM_CSV_MAX_RIVALS; i++) {
		const em_rival_t *rival = &format->rivals[i];
		size_t place = find_among(&header->row, rival->names);

		header->rival_place[i] = place;
		if(place != EM_CSV_MAX_COLUMNS && place != header->place[rival->column])
			loader->columns_in_doubt |= EM_COLUMN_BIT(rival->column);
	}
}

static bool is_rival(const em_csv_header_t *header, size_t place)
{
	for(size_t i = 0; i < EM_CSV_MAX_RIVALS; i++)
		if(header->rival_place[i] == place)
			return true;
	return false;
}

static void warn_of_second_names(em_loader_t *loader, const em_column_t *column,
		const em_csv_header_t *header, size_t place)
{
	em_span_t first = heading_at(header, place);

	for(size_t i = 0; i < header->width; i++) {
		em_span_t other = heading_at(header, i);

		if(em_name_is_among(other, column->aliases)
				&& !em_names_match(other, first))
			em_load_warn(loader,
					"\"%.*s\" and \"%.*s\" both name the column %s; %s",
					EM_QUOTE(first), EM_QUOTE(other), column->name,
					is_rival(header, i)
							? "the latter is read where it has a number"
							: "the latter is not read");
	}
}

static void remark_on_other_columns(em_loader_t *loader,
		const em_csv_format_t *format, const em_csv_header_t *header)
{
	bool is_read[EM_CSV_MAX_COLUMNS + 1] = {false};
	em_name_list_t others = {0};

	for(size_t i = 0; i < EM_CSV_MAX_KNOWN_COLUMNS; i++)
		is_read[header->place[i]] = true;
	for(size_t i = 0; i < header->width; i++) {
		em_span_t name = em_span_unwrap(header->row.fields[i], '"', '"');

		if(em_name_is_among(name, format->unmatched))
			em_load_remark(loader, EM_REMARK_MISTAKE,
					"column \"%.*s\" is not read, so a row holds whatever it "
					"says",
					EM_QUOTE(name));
		else if(!is_read[i] && !is_rival(header, i) && name.len)
			em_name_list_add(&others, name);
	}
	if(others.count)
		em_load_remark(loader, EM_REMARK_UNREAD,
				"columns that are not read: %s", em_name_list_end(&others));
}

int em_csv_read_header(em_loader_t *loader, const em_csv_format_t *format,
		em_csv_cursor_t *cursor, em_csv_header_t *header)
{
	if(find_header(loader, format, cursor, header) < 0)
		return -1;
	if(loader->position > 1)
		em_load_remark(loader, EM_REMARK_UNREAD,
				"this is the header; what is above it is not read");
	find_doubts(loader, format, header);
	for(size_t i = 0; i < header->known; i++)
		if(header->found & EM_COLUMN_BIT(i))
			warn_of_second_names(
					loader, &format->columns[i], header, header->place[i]);
	warn_of_unread(loader, format, header);
	remark_on_other_columns(loader, format, header);
	return 0;
}
