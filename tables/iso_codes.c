/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "iso_codes.h"

#include "../base/buf.h"
#include "json_reader.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>

/* A catalogue of GNU gettext. Read by hand, as gettext() itself would need the
 * process's locale changed for each language. */
#define MO_MAGIC 0x950412de
enum
{
	MO_COUNT = 8,
	MO_ORIGINALS = 12,
	MO_TRANSLATIONS = 16,
	MO_ENTRY_BYTES = 8
};

static int add_name(em_loader_t *loader, em_iso_codes_t *codes,
		em_iso_name_t entry, em_span_t name)
{
	entry.start = (uint32_t)codes->text.bytes;
	entry.len = (uint32_t)name.len;
	if(em_load_add(loader, &codes->text, name.s, name.len) < 0)
		return -1;
	return em_load_add(loader, &codes->names, &entry, sizeof(entry));
}

static int add_original(
		em_loader_t *loader, em_iso_codes_t *codes, json_t *item)
{
	em_span_t name = em_json_string(json_object_get(item, "name"));
	uint32_t index = (uint32_t)EM_LENGTH(codes->names, em_iso_name_t);
	em_iso_name_t entry = {.has_parent = json_object_get(item, "parent"),
			.namesake = em_dictionary_get(&codes->originals, name)};

	if(!name.len
			|| !em_span_copy(em_json_string(json_object_get(item, "code")),
					entry.code, sizeof(entry.code)))
		return 0;
	if(add_name(loader, codes, entry, name) < 0)
		return -1;
	if(entry.namesake == EM_NONE)
		return em_load_key(loader, &codes->originals, name, index);
	em_dictionary_replace(&codes->originals, name, index);
	return 0;
}

/* {"3166-2": [{"code": "DE-BY", "name": "Bayern"}, ...]} */
static int read_list(em_json_reader_t *json, em_iso_codes_t *codes)
{
	if(em_json_expect(json, '{') < 0 || !em_json_next(json)
			|| em_json_expect(json, ':') < 0 || em_json_expect(json, '[') < 0)
		return -1;
	do {
		json_t *item = em_json_next(json);

		if(!item || add_original(json->loader, codes, item) < 0)
			return -1;
	} while(em_json_take(json, ','));
	return 0;
}

static int read_originals(
		em_loader_t *loader, em_iso_codes_t *codes, const char *path)
{
	em_array_t bytes = {0};
	int result = em_load_bytes(loader, AT_FDCWD, path, &bytes);
	em_span_t text = em_span(bytes.items, bytes.bytes);
	em_json_reader_t json = {.loader = loader, .text = text, .rest = text};

	if(result == 0)
		result = read_list(&json, codes);
	em_json_close(&json);
	em_array_free(&bytes, loader->options->scratch);
	return result;
}

/* 0 beyond the end. The magic number tells the byte order. */
static size_t word_at(em_span_t catalogue, size_t offset)
{
	uint32_t magic;
	uint32_t word;

	if(offset + sizeof(word) > catalogue.len)
		return 0;
	memcpy(&magic, catalogue.s, sizeof(magic));
	memcpy(&word, catalogue.s + offset, sizeof(word));
	return magic == MO_MAGIC ? word : __builtin_bswap32(word);
}

static em_span_t string_at(em_span_t catalogue, size_t table, size_t index)
{
	size_t entry = word_at(catalogue, table) + index * MO_ENTRY_BYTES;
	size_t len = word_at(catalogue, entry);
	em_span_t rest = em_span_skip(
			catalogue, word_at(catalogue, entry + sizeof(uint32_t)));

	return len <= rest.len ? em_span(rest.s, len) : EM_NO_SPAN;
}

static int add_translation(em_loader_t *loader, em_iso_codes_t *codes,
		em_span_t original, em_span_t translation)
{
	if(!translation.len || em_span_equal(original, translation))
		return 0;
	for(uint32_t i = em_dictionary_get(&codes->originals, original);
			i != EM_NONE;) {
		em_iso_name_t entry = EM_ITEMS(codes->names, em_iso_name_t)[i];

		entry.is_translation = true;
		if(add_name(loader, codes, entry, translation) < 0)
			return -1;
		i = entry.namesake;
	}
	return 0;
}

/* Most languages have no catalogue, so only lack of memory is an error. */
static int read_catalogue(em_loader_t *loader, em_iso_codes_t *codes,
		DIR *locales, const char *language)
{
	char storage[PATH_MAX];
	em_buf_t path = em_buf_fixed(storage, sizeof(storage));
	em_array_t bytes = {0};
	em_span_t text = EM_NO_SPAN;
	size_t count = 0;

	em_buf_printf(&path, "%s/LC_MESSAGES/iso_3166-2.mo", language);
	if(em_load_bytes(loader, dirfd(locales), storage, &bytes) == 0)
		text = em_span(bytes.items, bytes.bytes);
	if(word_at(text, 0) == MO_MAGIC)
		count = word_at(text, MO_COUNT);
	for(size_t i = 0; i < count && i < text.len / MO_ENTRY_BYTES; i++)
		if(add_translation(loader, codes, string_at(text, MO_ORIGINALS, i),
				   string_at(text, MO_TRANSLATIONS, i))
				< 0)
			break;
	em_array_free(&bytes, loader->options->scratch);
	return loader->is_out_of_memory ? -1 : 0;
}

static int read_translations(
		em_loader_t *loader, em_iso_codes_t *codes, const char *path)
{
	size_t before = codes->names.bytes;
	DIR *locales = opendir(path);
	const struct dirent *entry;
	int result = 0;

	while(locales && result == 0 && (entry = readdir(locales)))
		result = read_catalogue(loader, codes, locales, entry->d_name);
	if(locales)
		closedir(locales);
	if(result == 0 && codes->names.bytes == before)
		em_load_warn(loader, "no translations of iso-codes, so states match "
							 "only in their own language");
	return result;
}

static int read_package(em_loader_t *loader, em_iso_codes_t *codes)
{
	const char *share = loader->options->share_directory;
	char storage[PATH_MAX];
	em_buf_t path = em_buf_fixed(storage, sizeof(storage));

	share = share ? share : "/usr/share";
	loader->file = storage;
	loader->position = 0;
	em_buf_printf(&path, "%s/iso-codes/json/iso_3166-2.json", share);
	if(read_originals(loader, codes, storage) < 0)
		return em_load_forgive(loader, "without the package iso-codes, a "
									   "state's name does not match its code");
	path = em_buf_fixed(storage, sizeof(storage));
	em_buf_printf(&path, "%s/locale", share);
	return read_translations(loader, codes, storage);
}

int em_iso_codes_read(em_loader_t *loader, em_iso_codes_t *codes)
{
	const char *file = loader->file;
	size_t position = loader->position;
	int result = codes->was_read ? 0 : read_package(loader, codes);

	codes->was_read = true;
	loader->file = file;
	loader->position = position;
	return result;
}

void em_iso_codes_free(em_loader_t *loader, em_iso_codes_t *codes)
{
	em_array_free(&codes->names, loader->options->scratch);
	em_array_free(&codes->text, loader->options->scratch);
	em_dictionary_free(&codes->originals, loader->options->scratch);
}
