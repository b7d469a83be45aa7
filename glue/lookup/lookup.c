/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lookup.h"

#include "../../../../core/cfg/cfg_struct.h"
#include "../../../../core/pt.h"
#include "../../../../core/script_cb.h"

#include "../transaction.h"
#include "http.h"
#include "process.h"
#include "settings.h"

#include <fcntl.h>
#include <unistd.h>

#define MIN_RESUMERS 2
#define JOBS_AT_ONCE 64
/* After the last HTTP time-out: the time to get to a resuming process, and then
 * a margin for tm's coarse clock before its timer takes the call. */
#define RESUME_MS 300
#define MARGIN_MS 200

/* In shared memory, and owned by whoever last read its address from a pipe. */
typedef struct
{
	em_lookup_t lookup; /* first, so that each pointer is the other */
	unsigned hash_index, label;
	int64_t resume_by;
	const char *function; /* what a KEMI callback is told */
	char route[];         /* then the HELD URL */
} job_t;

typedef struct
{
	int out, in;
} queue_t;

static queue_t to_ask, to_resume;
static int *job_count; /* in shared memory */
static em_resume_t *on_resume, *on_diverted_resume;
static const em_role_t *diverted_role;
static const job_t *being_resumed;

/* A write this small is atomic, whatever the number of writers. */
static bool put(const queue_t *queue, void *job)
{
	return write(queue->in, &job, sizeof(job)) == sizeof(job);
}

static size_t take(const queue_t *queue, void **jobs, size_t most)
{
	ssize_t size = read(queue->out, jobs, most * sizeof(*jobs));

	return size > 0 ? (size_t)size / sizeof(*jobs) : 0;
}

static bool open_queue(queue_t *queue)
{
	int ends[2];

	if(pipe2(ends, O_CLOEXEC) < 0)
		return false;
	*queue = (queue_t){ends[0], ends[1]};
	return fcntl(queue->in, F_SETFL, O_NONBLOCK) == 0;
}

static void end_job(job_t *job)
{
	em_free(&em_shm_alloc, job);
	__atomic_sub_fetch(job_count, 1, __ATOMIC_RELAXED);
}

static int patience_ms(const em_question_t *question)
{
	int steps = !!question->held_url.len + !!*em_lookup_settings.lost_url;
	int whole = steps * em_lookup_settings.lookup_timeout + RESUME_MS;
	int limit = question->within_ms - MARGIN_MS;

	return limit > 0 && limit < whole ? limit : whole;
}

static job_t *new_job(
		const em_call_t *call, const em_question_t *question, em_span_t route)
{
	em_span_t held_url = question->held_url;
	job_t *job = shm_mallocxz(sizeof(*job) + route.len + 1 + held_url.len);
	char *url;

	if(!job)
		return NULL;
	url = job->route + route.len + 1;
	memcpy(job->route, route.s, route.len);
	memcpy(url, held_url.s, held_url.len);
	job->function = call->role == diverted_role ? "lrf_lookup" : "ecscf_lookup";
	job->lookup.service = call->dialled.service;
	job->lookup.where = *question->where;
	job->lookup.held_url = em_span(url, held_url.len);
	job->lookup.started_at = em_clock_ms();
	job->resume_by = job->lookup.started_at + patience_ms(question);
	return job;
}

static em_result_t hand_over(sip_msg_t *request, em_call_t *call, job_t *job)
{
	int patience = (int)(job->resume_by - job->lookup.started_at);
	em_result_t result = em_transaction_suspend(request, patience + MARGIN_MS);

	if(result != EM_YES)
		return result;
	job->hash_index = em_transaction()->hash_index;
	job->label = em_transaction()->label;
	call->awaits_lookup = true;
	if(put(&to_ask, job))
		return EM_YES;
	call->awaits_lookup = false;
	em_tm.t_cancel_suspend(job->hash_index, job->label);
	em_transaction()->flags &= ~T_ASYNC_SUSPENDED; /* 5.6 leaves it set */
	return EM_BUSY;
}

em_result_t em_lookup_suspend(sip_msg_t *request, em_call_t *call,
		const em_question_t *question, em_span_t route)
{
	em_result_t result = EM_BUSY;
	job_t *job = NULL;

	if(__atomic_add_fetch(job_count, 1, __ATOMIC_RELAXED)
			<= em_lookup_settings.max_lookups) {
		job = new_job(call, question, route);
		result = job ? hand_over(request, call, job) : EM_NO_MEMORY;
	}
	if(result != EM_YES)
		end_job(job);
	return result;
}

/* If the pipe is full, tm's timer takes the call. */
static void on_answered(em_lookup_t *lookup)
{
	if(!put(&to_resume, lookup))
		end_job((job_t *)lookup);
}

static void run_http(void)
{
	void *jobs[JOBS_AT_ONCE];

	if(!em_lookup_client_init(to_ask.out, on_answered)) {
		LM_ERR("libcurl cannot be set up\n");
		return;
	}
	for(;;) {
		size_t count = em_http_run() ? take(&to_ask, jobs, JOBS_AT_ONCE) : 0;

		cfg_update();
		for(size_t i = 0; i < count; i++)
			em_lookup_client_start(jobs[i]);
	}
}

static void resume(job_t *job)
{
	/* t_continue() leaks a transaction whose failure route has run. */
	if(em_clock_ms() > job->resume_by)
		return;
	being_resumed = job;
	em_transaction_resume(
			job->hash_index, job->label, job->route, job->function);
	being_resumed = NULL;
}

static void run_resumer(void)
{
	void *job;

	for(;;) {
		if(!take(&to_resume, &job, 1))
			continue;
		cfg_update();
		resume(job);
		end_job(job);
	}
}

/* The core calls this before a resumed route and before a failure route. Both
 * run under the transaction's lock, and only one of them comes first. */
static int before_route(sip_msg_t *request, unsigned flags, void *unused)
{
	em_call_t *call = em_call_find();
	const job_t *job = being_resumed;

	(void)flags;
	(void)unused;
	being_resumed = NULL; /* the route may make another transaction fail */
	if(call && call->awaits_lookup) {
		em_resume_t *callback =
				call->role == diverted_role ? on_diverted_resume : on_resume;

		call->awaits_lookup = false;
		callback(request, call, job ? &job->lookup : NULL);
	}
	return 1;
}

/* As many as there are SIP workers to a socket, whose work they take over. */
static int resumer_count(void)
{
	return children_no > MIN_RESUMERS ? children_no : MIN_RESUMERS;
}

static void adopt_server(const em_origin_t *server)
{
	em_http_adopt(server);
	if(!server->is_https)
		LM_WARN("safe only in a lab: locations go to and from %.*s "
				"unencrypted\n",
				EM_FMT(server->host));
}

static void adopt_servers(void)
{
	em_servers_for_each(em_span_z(em_lookup_settings.lost_url), adopt_server);
	em_servers_for_each(
			em_span_z(em_lookup_settings.lost_servers), adopt_server);
	em_hosts_for_each(em_span_z(em_lookup_settings.held_hosts), adopt_server);
}

int em_lookup_init(em_resume_t *callback)
{
	if(!em_lookup_settings_check())
		return -1;
	if(!em_lookup_is_on())
		return 0;
	on_resume = callback;
	adopt_servers();
	job_count = shm_mallocxz(sizeof(*job_count));
	if(!job_count || !open_queue(&to_ask) || !open_queue(&to_resume)) {
		LM_ERR("no memory or no pipe for lookups\n");
		return -1;
	}
	em_processes_reserve(1 + resumer_count());
	return register_script_cb(before_route, PRE_SCRIPT_CB | FAILURE_CB, NULL);
}

void em_lookup_divert(const em_role_t *role, em_resume_t *callback)
{
	diverted_role = role;
	on_diverted_resume = callback;
}

int em_lookup_fork(void)
{
	if(!em_lookup_is_on())
		return 0;
	for(int i = 0; i < resumer_count(); i++)
		if(em_process_spawn("emergency_ims resume", true, run_resumer) < 0)
			return -1;
	return em_process_spawn("emergency_ims lookup", false, run_http);
}
