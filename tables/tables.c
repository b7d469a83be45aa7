/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds the data files and hands each to its reader. */
#include "../base/digest.h"
#include "index.h"
#include "loader.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* In the order of reading: the others refer to psaps.csv. */
static const struct
{
	const char *name; /* or, after a '*', its end */
	int (*read)(em_loader_t *loader, em_contents_t contents);
} formats[] = {
		{"psaps.csv", em_read_psaps},
		{"numbers.csv", em_read_numbers},
		{"civic.csv", em_read_addresses},
		{"access.csv", em_read_access_points},
		{"cells.csv", em_read_cells},
		{"callers.csv", em_read_callers},
		{"*.geojson", em_read_geojson},
};

typedef struct
{
	size_t format;
	char name[NAME_MAX + 1];
} data_file_t;

static bool name_matches(em_span_t name, const char *pattern)
{
	size_t end_len = strlen(pattern) - 1;

	if(pattern[0] != '*')
		return em_span_is(name, pattern);
	/* Editors and macOS leave hidden companions of a file. */
	return name.len > end_len && name.s[0] != '.'
		   && em_span_is(em_span_skip(name, name.len - end_len), pattern + 1);
}

static int note_file(em_loader_t *loader, const char *name, em_array_t *files)
{
	data_file_t file = {0};

	for(; file.format < EM_COUNT(formats); file.format++)
		if(name_matches(em_span_z(name), formats[file.format].name)
				&& em_span_copy(em_span_z(name), file.name, sizeof(file.name)))
			return em_load_add(loader, files, &file, sizeof(file));
	return 0;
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

static bool has_format(em_array_t list, size_t format)
{
	for(size_t i = 0; i < EM_LENGTH(list, data_file_t); i++)
		if(EM_ITEMS(list, data_file_t)[i].format == format)
			return true;
	return false;
}

/* Beside the file that was exported from it, a source is no mistake. */
static void warn_of_misnamed(
		em_loader_t *loader, DIR *directory, em_array_t list)
{
	const struct dirent *entry;

	rewinddir(directory);
	while((entry = readdir(directory))) {
		loader->file = entry->d_name;
		for(size_t i = 0; i < EM_COUNT(formats); i++)
			if(is_misnamed(em_span_z(entry->d_name), formats[i].name)
					&& !has_format(list, i))
				em_load_warn(loader, "not read: save or export it as %s",
						formats[i].name);
	}
	loader->file = NULL;
}

static int compare_files(const void *left, const void *right)
{
	const data_file_t *a = left;
	const data_file_t *b = right;

	if(a->format != b->format)
		return a->format < b->format ? -1 : 1;
	return strcmp(a->name, b->name);
}

static int fail_directory(em_loader_t *loader)
{
	return em_load_fail(loader, "cannot read the data directory %s: %s",
			loader->options->directory, strerror(errno));
}

static int list_files(em_loader_t *loader, DIR *directory, em_array_t *files)
{
	const struct dirent *entry;

	for(errno = 0; (entry = readdir(directory)); errno = 0)
		if(note_file(loader, entry->d_name, files) < 0)
			return -1;
	return errno ? fail_directory(loader) : 0;
}

/* Not mmap(): a file cut short meanwhile would kill the process. */
static int read_bytes(em_loader_t *loader, int fd, em_array_t *bytes)
{
	struct stat status;
	size_t size;

	if(fstat(fd, &status) < 0 || !S_ISREG(status.st_mode))
		return em_load_fail(loader, "not a regular file");
	if(status.st_size > (off_t)EM_MAX_FILE_BYTES)
		return em_load_fail(loader, "larger than the limit of 1 GiB");
	size = (size_t)status.st_size;
	if(!em_array_reserve(bytes, loader->options->scratch, size + 1))
		return em_load_out_of_memory(loader);
	for(ssize_t got = 1; got && bytes->bytes <= size;) {
		got = read(fd, EM_ITEMS(*bytes, char) + bytes->bytes,
				size + 1 - bytes->bytes);
		if(got < 0 && errno != EINTR)
			return em_load_fail(loader, "cannot read: %s", strerror(errno));
		bytes->bytes += got > 0 ? (size_t)got : 0;
	}
	if(bytes->bytes != size)
		return em_load_fail(loader, "changed while it was being read");
	return 0;
}

static int read_from_disk(em_loader_t *loader, DIR *directory, const char *name,
		em_array_t *bytes)
{
	/* Without O_NONBLOCK, opening a FIFO would hang. */
	int fd = openat(dirfd(directory), name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	int result;

	if(fd < 0)
		return em_load_fail(loader, "cannot open: %s", strerror(errno));
	result = read_bytes(loader, fd, bytes);
	close(fd);
	return result;
}

/* A copy, as the readers write to it. */
static int read_from_memory(
		em_loader_t *loader, const char *name, em_array_t *bytes)
{
	const em_memory_file_t *file = loader->options->files;

	while(strcmp(file->name, name) != 0)
		file++;
	if(file->bytes.len > EM_MAX_FILE_BYTES)
		return em_load_fail(loader, "larger than the limit of 1 GiB");
	if(!em_array_reserve(bytes, loader->options->scratch, file->bytes.len + 1))
		return em_load_out_of_memory(loader);
	return em_load_add(loader, bytes, file->bytes.s, file->bytes.len);
}

static void note_contents(em_loader_t *loader, em_span_t bytes)
{
	const em_load_options_t *options = loader->options;
	uint64_t *digest = &loader->draft.counts.digest;

	*digest = em_digest(em_digest(*digest, em_span_z(loader->file)), bytes);
	if(options->on_file)
		options->on_file(options->context, loader->file, bytes);
}

/* directory is NULL for a file in memory. */
static int load_file(
		em_loader_t *loader, DIR *directory, const data_file_t *file)
{
	em_array_t bytes = {0};
	em_contents_t contents;
	int result;

	loader->file = file->name;
	loader->position = loader->warnings = loader->reported_bytes = 0;
	result = directory ? read_from_disk(loader, directory, file->name, &bytes)
					   : read_from_memory(loader, file->name, &bytes);
	if(result == 0) {
		note_contents(loader, em_span(bytes.items, bytes.bytes));
		result = em_decode(loader, &bytes, &contents);
	}
	if(result == 0)
		result = formats[file->format].read(loader, contents);
	em_array_free(&bytes, loader->options->scratch);
	return result;
}

static int load_files(em_loader_t *loader, DIR *directory, em_array_t list)
{
	const data_file_t *files = list.items;
	size_t count = EM_LENGTH(list, data_file_t);

	if(count)
		qsort(list.items, count, sizeof(data_file_t), compare_files);
	for(size_t i = 1; i < count; i++)
		if(files[i].format == files[i - 1].format
				&& formats[files[i].format].name[0] != '*')
			return em_load_fail(loader, "both %s and %s exist: remove one",
					files[i - 1].name, files[i].name);
	for(size_t i = 0; files && i < count; i++)
		if(load_file(loader, directory, &files[i]) < 0)
			return -1;
	return 0;
}

static int load_directory(em_loader_t *loader)
{
	DIR *directory = opendir(loader->options->directory);
	em_array_t files = {0};
	int result;

	if(!directory)
		return fail_directory(loader);
	result = list_files(loader, directory, &files);
	if(result == 0) {
		warn_of_misnamed(loader, directory, files);
		result = load_files(loader, directory, files);
	}
	loader->file = NULL;
	em_array_free(&files, loader->options->scratch);
	closedir(directory);
	return result;
}

static int load_memory(em_loader_t *loader)
{
	em_array_t files = {0};
	int result = 0;

	for(size_t i = 0; result == 0 && i < loader->options->file_count; i++)
		result = note_file(loader, loader->options->files[i].name, &files);
	if(result == 0)
		result = load_files(loader, NULL, files);
	loader->file = NULL;
	em_array_free(&files, loader->options->scratch);
	return result;
}

static int fill_draft(em_loader_t *loader)
{
	if(em_check_code_page(loader) < 0
			|| (loader->options->directory ? load_directory(loader)
										   : load_memory(loader))
					   < 0)
		return -1;
	if(!em_index_build(&loader->draft, loader->options->scratch))
		return em_load_out_of_memory(loader);
	return 0;
}

em_tables_t *em_tables_load(const em_load_options_t *options, em_error_t *error)
{
	em_loader_t loader = {.options = options, .error = error};
	em_tables_t *tables = NULL;

	if(fill_draft(&loader) == 0)
		tables = em_store_pack(&loader.draft, options->keep, error);
	em_store_discard(&loader.draft, options->scratch);
	em_dictionary_free(&loader.psap_uris, options->scratch);
	em_dictionary_free(&loader.lower_case_ids, options->scratch);
	em_dictionary_free(&loader.service_urns, options->scratch);
	return tables;
}
