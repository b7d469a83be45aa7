/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "database.h"

#include "../base/clock.h"
#include "database_link.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define SILENCE_MS 5000
#define READER_FAILED 3 /* its last text is the cause */

/* The driver says why it failed only in the log, where it may quote the URL.
 * Nor may a process that can be killed hold the lock of the log queue. */
static bool capture_log(void)
{
	int file = memfd_create("log", 0);

	log_stderr = 1;
	log_color = 0;
	_ksr_slog_func = NULL;
	set_local_debug_level(L_INFO); /* db_sqlite's "database is locked" */
	return file >= 0 && dup2(file, STDERR_FILENO) >= 0;
}

/* The captured messages, each without its place in the source. */
static em_span_t driver_complaints(void)
{
	static char log[4096];
	static char storage[sizeof(log)];
	em_buf_t said = em_buf_fixed(storage, sizeof(storage));
	ssize_t got = pread(STDERR_FILENO, log, sizeof(log), 0);
	em_span_t rest = em_span(log, got > 0 ? (size_t)got : 0);

	for(int count = 0; count < 2 && rest.len;) {
		em_span_t line = em_span_cut(&rest, '\n');
		const char *place_end = em_span_find(line, EM_SPAN("(): "));

		if(place_end)
			em_buf_printf(&said, "%s%.*s", count++ ? "; " : ": ",
					EM_FMT(em_span_between(place_end + 4, em_span_end(line))));
	}
	return em_buf_span(&said);
}

static void write_without_password(FILE *out, em_span_t text)
{
	em_span_t password = em_db_password();
	const char *found;

	while(password.len && (found = em_span_find(text, password))) {
		(void)fprintf(out, "%.*s***", EM_FMT(em_span_between(text.s, found)));
		text = em_span_between(found + password.len, em_span_end(text));
	}
	(void)fprintf(out, "%.*s", EM_FMT(text));
}

/* Returns its FILE if all was read, else NULL. */
static void *write_tables(void *out)
{
	em_error_t error;

	if(em_db_write_tables(out, &error) == 0)
		return out;
	(void)fputs(error.text, out);
	write_without_password(out, driver_complaints());
	return NULL;
}

/* With the tls module, OpenSSL keeps each thread's state in shared memory. A
 * new thread leaves the parent's alone, and gives its own back as it ends. */
static _Noreturn void be_reader(int fd)
{
	FILE *out = fdopen(fd, "w");
	pthread_t thread;
	void *written;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	(void)signal(SIGTERM, SIG_DFL);
	(void)signal(SIGINT, SIG_DFL);
	if(!out || !capture_log()
			|| pthread_create(&thread, NULL, write_tables, out) != 0
			|| pthread_join(thread, &written) != 0 || fclose(out) != 0)
		_exit(EXIT_FAILURE);
	_exit(written ? EXIT_SUCCESS : READER_FAILED);
}

static int receive(int fd, em_buf_t *text, int limit_s, em_error_t *error)
{
	int64_t heard = em_clock_ms();
	int64_t end = heard + 1000 * (int64_t)limit_s;
	struct pollfd reader = {.fd = fd, .events = POLLIN};
	char chunk[16384];

	for(ssize_t got = -1; got != 0 && !text->failed;) {
		got = poll(&reader, 1, 100) > 0 ? read(fd, chunk, sizeof(chunk)) : -1;
		if(got > 0) {
			em_buf_add(text, em_span(chunk, (size_t)got));
			heard = em_clock_ms();
		}
		if(got < 0 && em_clock_ms() - heard > SILENCE_MS)
			return em_fail(
					error, "db_url: no answer for %d s", SILENCE_MS / 1000);
		if(em_clock_ms() > end)
			return em_fail(error, "db_url: not read within %d s", limit_s);
	}
	return text->failed ? em_fail(error, "db_url: out of memory") : 0;
}

static int judge(int status, const em_buf_t *text, em_error_t *error)
{
	const char *last;

	if(WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SUCCESS)
		return 0;
	if(!WIFEXITED(status) || WEXITSTATUS(status) != READER_FAILED || !text->len)
		return em_fail(error, "db_url: the process that read it has failed");
	last = memrchr(text->s, '\0', text->len);
	return em_fail(error, "db_url: %s", last ? last + 1 : text->s);
}

/* Closes the pipe's writing end. */
static int run_reader(
		const int ends[2], em_buf_t *text, int limit_s, em_error_t *error)
{
	pid_t reader = fork();
	int status = -1;
	int result;

	if(reader == 0)
		be_reader(ends[1]);
	close(ends[1]);
	if(reader < 0)
		return em_fail(error, "db_url: cannot fork: %s", strerror(errno));
	result = receive(ends[0], text, limit_s, error);
	if(result < 0)
		kill(reader, SIGKILL);
	while(waitpid(reader, &status, 0) < 0 && errno == EINTR)
		;
	return result < 0 ? -1 : judge(status, text, error);
}

static void find_files(em_database_t *database)
{
	em_span_t rest = em_buf_span(&database->storage);

	while(rest.len && database->count < EM_COUNT(database->files)) {
		em_memory_file_t *file = &database->files[database->count++];

		file->name = rest.s;
		rest = em_span_skip(rest, strlen(rest.s) + 1);
		file->bytes = em_span_z(rest.s);
		rest = em_span_skip(rest, file->bytes.len + 1);
	}
}

int em_database_read(em_database_t *database, int limit_s, em_error_t *error)
{
	/* Kamailio's handler takes the end of a child for a crash. */
	const struct sigaction unhandled = {.sa_handler = SIG_DFL};
	struct sigaction kamailios;
	int ends[2];
	int result;

	*database = (em_database_t){.storage = em_buf_growing(&em_libc_alloc)};
	if(pipe2(ends, O_CLOEXEC) < 0)
		return em_fail(error, "db_url: no pipe: %s", strerror(errno));
	sigaction(SIGCHLD, &unhandled, &kamailios);
	result = run_reader(ends, &database->storage, limit_s, error);
	sigaction(SIGCHLD, &kamailios, NULL);
	close(ends[0]);
	if(result == 0)
		find_files(database);
	return result;
}

void em_database_free(em_database_t *database)
{
	em_buf_free(&database->storage);
}
