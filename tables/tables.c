/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Hands each data file to its reader. */
#include "../base/digest.h"
#include "data_files.h"
#include "file_terms.h"
#include "index.h"

#include <errno.h>

typedef struct
{
	em_loader_t *loader;
	DIR *directory; /* NULL: the files are in memory */
	em_file_list_t list;
} reading_t;

static int read_contents(
		reading_t *reading, em_file_kind_t kind, em_contents_t contents)
{
	static int (*const readers[EM_FILE_KINDS])(em_loader_t *, em_contents_t) = {
			[EM_PSAPS_CSV] = em_read_psaps,
			[EM_NUMBERS_CSV] = em_read_numbers,
			[EM_CIVIC_CSV] = em_read_addresses,
			[EM_ACCESS_CSV] = em_read_access_points,
			[EM_CELLS_CSV] = em_read_cells,
			[EM_CALLERS_CSV] = em_read_callers,
			[EM_GEOJSON] = em_read_geojson};

	if(kind == EM_FILES_CSV)
		return em_file_list_read(reading->loader, contents, &reading->list);
	return readers[kind](reading->loader, contents);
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

static int load_file(reading_t *reading, const em_data_file_t *file)
{
	em_loader_t *loader = reading->loader;
	em_array_t bytes = {0};
	em_contents_t contents;
	int result = reading->directory
						 ? em_load_bytes(loader, dirfd(reading->directory),
								 file->name, &bytes)
						 : read_from_memory(loader, file->name, &bytes);

	if(result == 0) {
		note_contents(loader, em_span(bytes.items, bytes.bytes));
		result = em_decode(loader, &bytes, &contents);
	}
	if(result == 0)
		result = read_contents(reading, file->kind, contents);
	em_array_free(&bytes, loader->options->scratch);
	return result;
}

static void begin_file(em_loader_t *loader, const char *name)
{
	loader->file = name;
	loader->position = loader->warnings = loader->reported_bytes = 0;
}

/* A release left files of these names alone, whatever they held. */
static int forgive(
		em_loader_t *loader, em_file_kind_t kind, const char *consequence)
{
	if(kind == EM_FILES_CSV || kind == EM_CALLERS_CSV)
		return em_load_forgive(loader, consequence);
	return em_load_go_on(loader);
}

/* Of two names that differ only in case, the one in lower case comes last. */
static int load_unless_twin(reading_t *reading, const em_data_file_t *file,
		const em_data_file_t *next)
{
	em_loader_t *loader = reading->loader;

	if(next && next->kind == file->kind && file->kind != EM_GEOJSON) {
		begin_file(loader, NULL);
		em_load_fail(loader, "both %s and %s exist: remove one", file->name,
				next->name);
		return forgive(loader, file->kind, "the first is not read");
	}
	begin_file(loader, file->name);
	loader->terms = em_file_list_take(&reading->list, file->name);
	if(load_file(reading, file) < 0)
		return forgive(loader, file->kind, "the file is not read");
	return 0;
}

static int load_files(em_loader_t *loader, DIR *directory)
{
	reading_t reading = {.loader = loader, .directory = directory};
	em_array_t list = {0};
	int result = em_list_data_files(loader, directory, &list);
	const em_data_file_t *files = list.items;
	size_t count = EM_LENGTH(list, em_data_file_t);

	for(size_t i = 0; files && result == 0 && i < count; i++)
		result = load_unless_twin(
				&reading, &files[i], i + 1 < count ? &files[i + 1] : NULL);
	begin_file(loader, "files.csv");
	if(result == 0)
		em_file_list_warn_of_rest(loader, &reading.list);
	begin_file(loader, NULL);
	em_file_list_free(loader, &reading.list);
	em_array_free(&list, loader->options->scratch);
	return result;
}

static int load_directory(em_loader_t *loader)
{
	DIR *directory = opendir(loader->options->directory);
	int result;

	if(!directory)
		return em_load_fail(loader, "cannot read the data directory %s: %s",
				loader->options->directory, strerror(errno));
	result = load_files(loader, directory);
	closedir(directory);
	return result;
}

static int fill_draft(em_loader_t *loader)
{
	if(em_check_code_page(loader, loader->options->code_page) < 0
			|| (loader->options->directory ? load_directory(loader)
										   : load_files(loader, NULL))
					   < 0)
		return -1;
	if(loader->faults)
		return em_load_fail(loader, "the tables have faults");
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
