/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "watch.h"

#include "../../../../core/cfg/cfg_struct.h"
#include "../../../../core/socket_info.h"

#include "../../base/clock.h"
#include "../counters.h"
#include "../lookup/process.h"
#include "../snapshot.h"
#include "filter.h"
#include "settings.h"

#include <linux/sock_diag.h>
#include <stdlib.h>
#include <unistd.h>

/* Nothing wakes a process when a queue grows, and each look costs CPU time. */
#define CALM_PAUSE_US 20000
#define STORM_PAUSE_US 1000
/* Bytes. A storm fills a smaller buffer before the filter is on. */
#define ENOUGH_ROOM (2U << 20)
#define STORM_OVER_AFTER_MS 2000

typedef struct
{
	uint32_t queued, room; /* bytes, as the kernel counts them */
	uint32_t drops;
} sample_t;

typedef struct
{
	const struct socket_info *socket;
	sample_t latest;
	bool is_shedding;
	size_t longest_number; /* that its filter was made for */
	int64_t long_at_ms;    /* when it was last long; 0 outside a storm */
	unsigned long shed;    /* in this storm */
} queue_t;

static sample_t sample(const queue_t *queue)
{
	uint32_t memory[SK_MEMINFO_VARS] = {0};
	socklen_t size = sizeof(memory);

	getsockopt(queue->socket->socket, SOL_SOCKET, SO_MEMINFO, memory, &size);
	return (sample_t){memory[SK_MEMINFO_RMEM_ALLOC], memory[SK_MEMINFO_RCVBUF],
			memory[SK_MEMINFO_DROPS]};
}

static bool is_full(sample_t state)
{
	return state.queued > state.room - state.room / 8;
}

/* The kernel has one count for what the filter drops and what finds no room. */
static void take_sample(queue_t *queue)
{
	sample_t now = sample(queue);
	uint32_t drops = now.drops - queue->latest.drops;
	bool were_shed =
			queue->is_shedding && !is_full(now) && !is_full(queue->latest);

	if(drops)
		em_count_many(were_shed ? EM_COUNT_SHED : EM_COUNT_OVERFLOWS, drops);
	queue->shed += were_shed ? drops : 0;
	queue->latest = now;
}

/* Once it has been long, it counts as long until half has been read. */
static bool is_long(const queue_t *queue)
{
	uint32_t mark = (uint32_t)em_shed_settings.shed_above;

	if(mark > queue->latest.room / 2)
		mark = queue->latest.room / 2;
	return queue->latest.queued > (queue->is_shedding ? mark / 2 : mark);
}

static void stop_shedding(queue_t *queue)
{
	if(!queue->is_shedding)
		return;
	em_filter_detach(queue->socket);
	take_sample(queue);
	queue->is_shedding = false;
}

/* The kernel charges a socket for both filters while one replaces the other. */
static void shed(queue_t *queue)
{
	size_t longest_number = em_longest_number();
	bool is_outdated =
			queue->is_shedding && longest_number != queue->longest_number;

	if(is_outdated)
		stop_shedding(queue);
	if(!queue->is_shedding)
		queue->is_shedding = em_filter_attach(queue->socket, longest_number);
	queue->longest_number = longest_number;
	if(is_outdated)
		LM_NOTICE("the filter is made anew, for other emergency numbers\n");
}

static void look_at(queue_t *queue, int64_t now_ms)
{
	const str *name = &queue->socket->sock_str;

	take_sample(queue);
	if(is_long(queue)) {
		shed(queue);
		if(!queue->long_at_ms)
			LM_WARN("the queue of %.*s is long: %s\n", STR_FMT(name),
					queue->is_shedding ? "ordinary requests are shed"
									   : "nothing can be shed");
		queue->long_at_ms = now_ms;
		return;
	}
	stop_shedding(queue);
	if(queue->long_at_ms && now_ms > queue->long_at_ms + STORM_OVER_AFTER_MS) {
		LM_NOTICE("the queue of %.*s is short again: %lu requests were shed\n",
				STR_FMT(name), queue->shed);
		queue->long_at_ms = 0;
		queue->shed = 0;
	}
}

static queue_t queue_of(const struct socket_info *socket)
{
	queue_t queue = {.socket = socket};
	uint32_t room = sample(&queue).room;

	if(room < ENOUGH_ROOM)
		LM_NOTICE("%.*s has a buffer of %u bytes, too few for a storm: set "
				  "maxbuffer and net.core.rmem_max to 4194304\n",
				STR_FMT(&socket->sock_str), room);
	return queue;
}

/* Ended by one without a socket. */
static queue_t *list_queues(void)
{
	struct socket_info *first = *get_sock_info_list(PROTO_UDP);
	queue_t *queues;
	size_t count = 0;

	for(const struct socket_info *each = first; each; each = each->next)
		count++;
	queues = calloc(count + 1, sizeof(*queues));
	for(size_t i = 0; queues && i < count; i++, first = first->next)
		queues[i] = queue_of(first);
	return queues;
}

static void run(void)
{
	queue_t *queues = list_queues();

	while(queues) {
		int64_t now_ms = em_clock_ms();
		bool is_storm = false;

		cfg_update();
		for(queue_t *queue = queues; queue->socket; queue++) {
			look_at(queue, now_ms);
			is_storm |= queue->long_at_ms != 0;
		}
		usleep(is_storm ? STORM_PAUSE_US : CALM_PAUSE_US);
	}
}

static bool init(void)
{
	if(*em_shed_settings.shed_methods)
		em_processes_reserve(1);
	return em_shed_settings_check();
}

static int fork_watch(void)
{
	return *em_shed_settings.shed_methods
				   ? em_process_spawn("emergency_ims shedding", false, run)
				   : 0;
}

const em_module_part_t em_shedding_part = {
		.parameters = em_shed_parameters, .init = init, .fork = fork_watch};
