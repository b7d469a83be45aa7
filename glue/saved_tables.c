/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "saved_tables.h"

#include "kamailio.h"
#include "settings.h"
#include "state_dir.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

/* Two directories take turns, and a file names the one that is whole. */
#define POINTER "tables"
#define VERSION_LINE "emergency_ims tables 1"

static const char *const places[] = {"tables.a", "tables.b"};

/* An index of places, or -1. */
static int saved_place(void)
{
	char storage[32];
	em_buf_t name = em_buf_fixed(storage, sizeof(storage));

	if(em_state_read(POINTER, VERSION_LINE, &name))
		for(int i = 0; i < (int)EM_COUNT(places); i++)
			if(em_span_is(em_span_trim(em_buf_span(&name)), places[i]))
				return i;
	return -1;
}

static const char *spare_place(void)
{
	return places[saved_place() == 0];
}

static void remove_place(const char *name)
{
	int fd = openat(em_state_directory(), name,
			O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	DIR *directory = fd < 0 ? NULL : fdopendir(fd);
	const struct dirent *entry;

	if(!directory)
		return;
	while((entry = readdir(directory)))
		unlinkat(fd, entry->d_name, 0);
	closedir(directory);
	unlinkat(em_state_directory(), name, AT_REMOVEDIR);
}

bool em_tables_have_source(void)
{
	return *em_settings.data_dir || *em_settings.db_url;
}

em_tables_copy_t em_tables_copy_begin(void)
{
	em_tables_copy_t copy = {.directory = -1};
	const char *place;

	if(em_state_directory() < 0 || !em_tables_have_source())
		return copy;
	place = spare_place();
	remove_place(place);
	copy.directory = em_state_make_directory(em_state_directory(), place);
	copy.failed = copy.directory < 0;
	return copy;
}

void em_tables_copy_file(void *copy, const char *name, em_span_t bytes)
{
	em_tables_copy_t *own = copy;

	own->files++;
	if(own->directory >= 0 && !own->failed)
		own->failed = !em_state_make_file(own->directory, name, bytes);
}

void em_tables_copy_end(em_tables_copy_t *copy, bool keep)
{
	if(keep && copy->failed)
		LM_ERR("the tables cannot be saved in %s\n", em_settings.state_dir);
	if(copy->directory < 0)
		return;
	if(keep && !copy->failed && fsync(copy->directory) == 0)
		em_state_write(POINTER, VERSION_LINE, em_span_z(spare_place()));
	close(copy->directory);
	remove_place(spare_place());
}

const char *em_saved_tables(void)
{
	static char path[PATH_MAX];
	int place = saved_place();

	if(place < 0)
		return NULL;
	(void)snprintf(
			path, sizeof(path), "%s/%s", em_settings.state_dir, places[place]);
	return path;
}
