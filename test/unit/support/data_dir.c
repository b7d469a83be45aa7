/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "data_dir.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

static void require(bool succeeded, const char *path)
{
	if(succeeded)
		return;
	perror(path);
	abort();
}

static void note_warning(void *context, const char *text)
{
	em_data_dir_t *dir = context;
	size_t len = strlen(dir->warnings);

	snprintf(dir->warnings + len, sizeof(dir->warnings) - len, "%s\n", text);
}

void em_data_dir_open(em_data_dir_t *dir)
{
	const char *parent = getenv("TMPDIR");

	*dir = (em_data_dir_t){.options = {.directory = dir->path,
								   .scratch = &em_libc_alloc,
								   .keep = &em_libc_alloc,
								   .warn = note_warning,
								   .context = dir}};
	snprintf(dir->path, sizeof(dir->path), "%s/tables-XXXXXX",
			parent ? parent : "/tmp");
	require(mkdtemp(dir->path), dir->path);
}

void em_data_dir_close(em_data_dir_t *dir)
{
	DIR *listing = opendir(dir->path);

	require(listing, dir->path);
	for(struct dirent *entry; (entry = readdir(listing));)
		if(strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
			em_data_dir_remove(dir, entry->d_name);
	closedir(listing);
	require(rmdir(dir->path) == 0, dir->path);
	em_tables_free(dir->tables, dir->options.keep);
	dir->tables = NULL;
}

FILE *em_data_dir_create(const em_data_dir_t *dir, const char *name)
{
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", dir->path, name);
	/* Some file systems flush a file that is overwritten in place. */
	unlink(path);
	file = fopen(path, "w");
	require(file, path);
	return file;
}

void em_data_dir_write(
		const em_data_dir_t *dir, const char *name, em_span_t bytes)
{
	FILE *file = em_data_dir_create(dir, name);

	require(fwrite(bytes.s, 1, bytes.len, file) == bytes.len, name);
	require(fclose(file) == 0, name);
}

void em_data_dir_put(
		const em_data_dir_t *dir, const char *name, const char *text)
{
	FILE *file = em_data_dir_create(dir, name);

	for(; *text; text++)
		fputc(*text == '`' ? '"' : *text, file);
	require(fclose(file) == 0, name);
}

void em_data_dir_remove(const em_data_dir_t *dir, const char *name)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", dir->path, name);
	require(remove(path) == 0, path);
}

em_tables_t *em_data_dir_load(em_data_dir_t *dir)
{
	em_tables_free(dir->tables, dir->options.keep);
	dir->warnings[0] = dir->error.text[0] = '\0';
	dir->tables = em_tables_load(&dir->options, &dir->error);
	return dir->tables;
}
