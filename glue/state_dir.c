/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "state_dir.h"

#include "../../../core/globals.h"

#include "kamailio.h"
#include "settings.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

static int directory = -1;

static bool give_to_user(int fd)
{
	return geteuid() != 0 || !uid || fchown(fd, (uid_t)uid, (gid_t)gid) == 0;
}

int em_state_make_directory(int parent, const char *name)
{
	bool is_new = mkdirat(parent, name, 0700) == 0;
	int fd = is_new || errno == EEXIST
					 ? openat(parent, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC)
					 : -1;

	if(fd < 0 || !is_new || give_to_user(fd))
		return fd;
	close(fd);
	return -1;
}

bool em_state_make_file(int parent, const char *name, em_span_t content)
{
	ssize_t written = 1;
	bool done;
	int fd;

	unlinkat(parent, name, 0);
	fd = openat(parent, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if(fd < 0)
		return false;
	while(content.len && (written = write(fd, content.s, content.len)) > 0)
		content = em_span_skip(content, (size_t)written);
	done = written > 0 && give_to_user(fd) && fsync(fd) == 0;
	close(fd);
	return done;
}

void em_state_init(void)
{
	if(!*em_settings.state_dir)
		return;
	directory = em_state_make_directory(AT_FDCWD, em_settings.state_dir);
	if(directory < 0)
		LM_ERR("state_dir %s cannot be used, so nothing will outlast a "
			   "restart: "
			   "%s\n",
				em_settings.state_dir, strerror(errno));
}

int em_state_directory(void)
{
	return directory;
}

static bool read_all(int fd, em_buf_t *text)
{
	char chunk[4096];
	ssize_t size;

	while((size = read(fd, chunk, sizeof(chunk))) > 0)
		em_buf_add(text, em_span(chunk, (size_t)size));
	return size == 0 && !text->failed;
}

bool em_state_read(const char *name, const char *version, em_buf_t *text)
{
	int fd = openat(directory, name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	em_buf_t whole = em_buf_growing(&em_libc_alloc);
	em_span_t rest;
	bool is_ours;

	if(fd < 0)
		return false;
	is_ours = read_all(fd, &whole);
	close(fd);
	rest = em_buf_span(&whole);
	is_ours = is_ours && em_span_is(em_span_cut(&rest, '\n'), version);
	if(is_ours)
		em_buf_add(text, rest);
	else
		LM_WARN("%s/%s is not used: it does not begin with \"%s\"\n",
				em_settings.state_dir, name, version);
	em_buf_free(&whole);
	return is_ours && !text->failed;
}

bool em_state_write(const char *name, const char *version, em_span_t text)
{
	em_buf_t whole = em_buf_growing(&em_libc_alloc);
	char draft[NAME_MAX + 1];
	bool done;

	if(directory < 0)
		return false;
	(void)snprintf(draft, sizeof(draft), "%s.new", name);
	em_buf_printf(&whole, "%s\n", version);
	em_buf_add(&whole, text);
	done = !whole.failed
		   && em_state_make_file(directory, draft, em_buf_span(&whole))
		   && renameat(directory, draft, directory, name) == 0;
	if(!done)
		LM_ERR("cannot write %s/%s: %s\n", em_settings.state_dir, name,
				strerror(errno));
	em_buf_free(&whole);
	return done;
}
