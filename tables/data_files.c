/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "data_files.h"

#include "name_list.h"

#include <errno.h>
#include <stdlib.h>

/* A name or, after a '*', its end. */
static const char *const patterns[EM_FILE_KINDS] = {"files.csv", "psaps.csv",
		"numbers.csv", "civic.csv", "access.csv", "cells.csv", "callers.csv",
		"*.geojson"};

static bool name_matches(em_span_t name, const char *pattern)
{
	size_t end_len = strlen(pattern) - 1;

	if(pattern[0] != '*')
		return em_span_is(name, pattern);
	/* Editors and macOS leave hidden companions of a file. */
	return name.len > end_len && name.s[0] != '.'
		   && em_span_is(em_span_skip(name, name.len - end_len), pattern + 1);
}

static em_file_kind_t kind_of(const char *name)
{
	em_file_kind_t kind = 0;

	while(kind < EM_FILE_KINDS
			&& !name_matches(em_span_z(name), patterns[kind]))
		kind++;
	return kind;
}

static int note_file(em_loader_t *loader, const char *name, em_array_t *files)
{
	em_data_file_t file = {.kind = kind_of(name)};

	if(file.kind == EM_FILE_KINDS
			|| !em_span_copy(em_span_z(name), file.name, sizeof(file.name)))
		return 0;
	return em_load_add(loader, files, &file, sizeof(file));
}

/* A map or table under a name that is not read. */
static bool is_misnamed(em_span_t name, const char *pattern)
{
	static const char *const maps[] = {
			"*.json", "*.shp", "*.gpkg", "*.kml", "*.geojson.txt"};
	static const char *const ends[] = {".csv.txt", ".csv.csv", ".csv.gz",
			".txt", ".tsv", ".xlsx", ".xls", ".ods"};
	em_span_t stem = em_span(pattern, strcspn(pattern, "."));

	for(size_t i = 0; pattern[0] == '*' && i < EM_COUNT(maps); i++)
		if(name_matches(name, maps[i]))
			return true;
	if(!em_span_equal_nocase(stem, em_span(name.s, strcspn(name.s, "."))))
		return false;
	for(size_t i = 0; i < EM_COUNT(ends); i++)
		if(em_span_is(em_span_skip(name, stem.len), ends[i]))
			return true;
	return false;
}

static bool has_kind(em_array_t files, em_file_kind_t kind)
{
	for(size_t i = 0; i < EM_LENGTH(files, em_data_file_t); i++)
		if(EM_ITEMS(files, em_data_file_t)[i].kind == kind)
			return true;
	return false;
}

/* The missing file that this one seems meant as, or NULL. */
static const char *meant_as(const char *name, em_array_t files)
{
	for(em_file_kind_t kind = EM_PSAPS_CSV; kind < EM_FILE_KINDS; kind++)
		if(is_misnamed(em_span_z(name), patterns[kind])
				&& !has_kind(files, kind))
			return patterns[kind];
	return NULL;
}

static bool looks_like_data(const char *name)
{
	const char *end = strrchr(name, '.');

	return end
		   && em_list_has(EM_SPAN("csv,tsv,xlsx,xls,ods,json,geojsonl,geojsons,"
								  "topojson,shp,gpkg,gdb,kml,kmz,gml,zip,gz"),
				   em_span_z(end + 1));
}

static em_span_t stem_of(const char *name)
{
	return em_span(name, strcspn(name, "."));
}

/* Beside the file that was exported from it, a source is no mistake. */
static bool was_exported(const char *name, em_array_t files)
{
	if(name_matches(em_span_z(name), "*.csv")
			|| name_matches(em_span_z(name), "*.json"))
		return false;
	for(size_t i = 0; i < EM_LENGTH(files, em_data_file_t); i++)
		if(em_span_equal_nocase(stem_of(name),
				   stem_of(EM_ITEMS(files, em_data_file_t)[i].name)))
			return true;
	return false;
}

static void judge_other(em_loader_t *loader, const char *name, em_array_t files,
		em_name_list_t *others)
{
	const char *meant = meant_as(name, files);

	loader->file = name;
	if(meant)
		em_load_warn(loader, "not read: save or export it as %s", meant);
	else if(looks_like_data(name) && !was_exported(name, files))
		em_load_remark(loader, EM_REMARK_MISTAKE,
				"not read: a map's name must end in .geojson, and a table must "
				"be psaps, numbers, cells, civic, access, callers or "
				"files.csv");
	else if(!em_span_is(stem_of(name), "README"))
		em_name_list_add(others, em_span_z(name));
	loader->file = NULL;
}

static void judge_others(em_loader_t *loader, DIR *directory, em_array_t files)
{
	em_name_list_t others = {0};
	const struct dirent *entry;

	rewinddir(directory);
	while((entry = readdir(directory)))
		if(entry->d_name[0] != '.' && kind_of(entry->d_name) == EM_FILE_KINDS)
			judge_other(loader, entry->d_name, files, &others);
	if(others.count)
		em_load_remark(loader, EM_REMARK_UNREAD,
				"files and folders that are not read: %s",
				em_name_list_end(&others));
}

static int list_directory(
		em_loader_t *loader, DIR *directory, em_array_t *files)
{
	const struct dirent *entry;

	for(errno = 0; (entry = readdir(directory)); errno = 0)
		if(note_file(loader, entry->d_name, files) < 0)
			return -1;
	if(errno)
		return em_load_fail(loader, "cannot read the data directory %s: %s",
				loader->options->directory, strerror(errno));
	judge_others(loader, directory, *files);
	return 0;
}

static int compare_files(const void *left, const void *right)
{
	const em_data_file_t *a = left;
	const em_data_file_t *b = right;

	if(a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	return strcmp(a->name, b->name);
}

int em_list_data_files(em_loader_t *loader, DIR *directory, em_array_t *files)
{
	if(directory && list_directory(loader, directory, files) < 0)
		return -1;
	for(size_t i = 0; !directory && i < loader->options->file_count; i++)
		if(note_file(loader, loader->options->files[i].name, files) < 0)
			return -1;
	if(files->bytes)
		qsort(files->items, EM_LENGTH(*files, em_data_file_t),
				sizeof(em_data_file_t), compare_files);
	return 0;
}
