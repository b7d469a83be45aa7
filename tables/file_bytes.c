/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "loader.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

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

int em_load_bytes(
		em_loader_t *loader, int directory, const char *name, em_array_t *bytes)
{
	/* Without O_NONBLOCK, opening a FIFO would hang. */
	int fd = openat(directory, name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	int result;

	if(fd < 0)
		return em_load_fail(loader, "cannot open: %s", strerror(errno));
	result = read_bytes(loader, fd, bytes);
	close(fd);
	return result;
}
