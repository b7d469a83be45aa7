/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tcp_buffer.h"

#include "../../../core/globals.h"
#include "../../../core/tcp_init.h"
#include "../../../core/tcp_options.h"

#include "kamailio.h"

#include <limits.h>
#include <unistd.h>

#define TCP_READ_BUFFER 65536
#define MAX_DEPTH 10

static bool sets_size(const char *path, int depth);

/* As the core does: from the working directory, else beside the script. */
static bool includes_setting(const char *script, em_span_t line, int depth)
{
	const char *slash = strrchr(script, '/');
	char path[PATH_MAX];
	em_span_t name;

	em_span_take(&line, "#!");
	if(!em_span_take(&line, "include_file")
			&& !em_span_take(&line, "import_file"))
		return false;
	em_span_cut(&line, '"');
	name = em_span_cut(&line, '"');
	if(!em_span_copy(name, path, sizeof(path)))
		return false;
	if(slash && access(path, R_OK) < 0)
		(void)snprintf(path, sizeof(path), "%.*s/%.*s", (int)(slash - script),
				script, EM_FMT(name));
	return sets_size(path, depth + 1);
}

/* The core keeps no sign of whether a value is its default or was chosen. */
static bool sets_size(const char *path, int depth)
{
	FILE *file = depth < MAX_DEPTH ? fopen(path, "re") : NULL;
	char text[1024];
	bool sets = false;

	if(!file)
		return false;
	while(!sets && fgets(text, sizeof(text), file)) {
		em_span_t line = em_span_trim(em_span_z(text));

		sets = em_span_take(&line, "tcp_rd_buf_size")
			   || includes_setting(path, line, depth);
	}
	fclose(file);
	return sets;
}

void em_tcp_buffer_init(void)
{
	if(tcp_disable)
		return;
	if(tcp_default_cfg.rd_buf_size == DEFAULT_TCP_BUF_SIZE
			&& !sets_size(cfg_file, 0))
		tcp_default_cfg.rd_buf_size = TCP_READ_BUFFER;
	if(tcp_default_cfg.rd_buf_size < TCP_READ_BUFFER)
		LM_NOTICE("tcp_rd_buf_size: no request of over %u bytes can come by "
				  "TCP\n",
				(unsigned)tcp_default_cfg.rd_buf_size);
}
