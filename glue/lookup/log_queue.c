/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "log_queue.h"

#include "../../../../core/pt.h"

#include "../counters.h"
#include "../settings.h"
#include "process.h"

#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/uio.h>

#define PIPE_BYTES (1 << 20)
#define TO_STDERR (-1)
#define LAST_WORDS_S 1

typedef struct
{
	int priority; /* syslog's, or TO_STDERR */
	unsigned len;
} head_t;

/* A write of up to PIPE_BUF bytes is whole or nothing. */
#define MAX_TEXT (PIPE_BUF - sizeof(head_t))

static int ends[2] = {-1, -1};
static bool *is_running; /* in shared memory */
static bool is_writer;
static km_log_f real_syslog;
static volatile sig_atomic_t is_ending;

/* Main handles no call, and outlives both the writer and shared memory. */
static bool goes_by_queue(void)
{
	return process_no != 0 && !is_writer && *is_running;
}

static void put_out(int priority, const char *text, size_t len)
{
	ssize_t written = 0;

	if(priority != TO_STDERR) {
		real_syslog(priority, "%.*s", (int)len, text);
		return;
	}
	for(; len && written >= 0; text += written, len -= (size_t)written)
		written = write(STDERR_FILENO, text, len);
}

static void enqueue(int priority, const char *text, size_t len)
{
	if(!goes_by_queue()) {
		put_out(priority, text, len);
		return;
	}
	while(len) {
		head_t head = {priority, (unsigned)(len < MAX_TEXT ? len : MAX_TEXT)};
		struct iovec parts[] = {
				{&head, sizeof(head)}, {(char *)text, head.len}};

		if(writev(ends[1], parts, EM_COUNT(parts)) < 0) {
			em_count(EM_COUNT_LOG_DROPPED);
			return;
		}
		text += head.len;
		len -= head.len;
	}
}

static ssize_t on_stderr(void *unused, const char *text, size_t len)
{
	(void)unused;
	enqueue(TO_STDERR, text, len);
	return (ssize_t)len;
}

__attribute__((format(printf, 2, 3))) static void on_syslog(
		int priority, const char *format, ...)
{
	static char text[BUF_SIZE];
	va_list args;

	va_start(args, format);
	(void)vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	enqueue(priority, text, strlen(text));
}

static bool is_plain_file(int fd)
{
	struct stat status;

	return fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
}

static bool redirect(void)
{
	FILE *queue;

	if(!log_stderr) {
		real_syslog = _km_log_func;
		km_log_func_set(on_syslog);
		return true;
	}
	queue = fopencookie(NULL, "w", (cookie_io_functions_t){.write = on_stderr});
	if(!queue || setvbuf(queue, NULL, _IONBF, 0) != 0)
		return false;
	stderr = queue;
	return true;
}

bool em_log_queue_init(void)
{
	if(!em_settings.log_queue || (log_stderr && is_plain_file(STDERR_FILENO)))
		return true;
	is_running = shm_mallocxz(sizeof(*is_running));
	if(!is_running || pipe2(ends, O_CLOEXEC | O_NONBLOCK) < 0 || !redirect())
		return em_setting_require(false, "log_queue", "no memory or no pipe");
	fcntl(ends[1], F_SETPIPE_SZ, PIPE_BYTES);
	em_processes_reserve(1);
	return true;
}

static bool pass_one_on(void)
{
	char text[MAX_TEXT];
	head_t head;

	if(read(ends[0], &head, sizeof(head)) != sizeof(head) || head.len > MAX_TEXT
			|| read(ends[0], text, head.len) != (ssize_t)head.len)
		return false;
	put_out(head.priority, text, head.len);
	return true;
}

/* The last lines tell why the server ends, but must not hold it up. */
static void on_sigterm(int number)
{
	(void)number;
	is_ending = true;
	alarm(LAST_WORDS_S);
}

static void on_sigalrm(int number)
{
	(void)number;
	_exit(0);
}

static void run(void)
{
	struct pollfd queue = {.fd = ends[0], .events = POLLIN};
	long reported = 0;

	is_writer = true;
	signal(SIGTERM, on_sigterm);
	signal(SIGALRM, on_sigalrm);
	*is_running = true;
	while(!is_ending) {
		long dropped;

		poll(&queue, 1, -1);
		while(pass_one_on())
			;
		dropped = em_counter_value(EM_COUNT_LOG_DROPPED);
		if(dropped > reported)
			LM_WARN("the log's reader stalled: %ld lines were dropped\n",
					dropped - reported);
		reported = dropped;
	}
	while(pass_one_on())
		;
	_exit(0);
}

int em_log_queue_fork(void)
{
	return is_running ? em_process_spawn("emergency_ims log", false, run) : 0;
}
