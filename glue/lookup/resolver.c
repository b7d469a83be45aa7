/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "resolver.h"

#include "../../base/clock.h"
#include "../kamailio.h"
#include "../state_dir.h"
#include "dns.h"
#include "process.h"

#include <sys/eventfd.h>

/* A line for each name: its kind and URI, then for each address its priority,
 * weight and URI. */
#define SAVED_FILE "addresses"
#define SAVED_VERSION "emergency_ims addresses 1"

#define TURN_MS 100
#define SAVE_INTERVAL_MS 1000
#define REOPEN_INTERVAL_MS 5000
#define NAMES_IN_A_TURN 64
/* Dead names may fill the first; a name that a call waits for has the rest. */
#define MOST_REFRESHES 512
#define MOST_SEARCHES 4096

static bool has_changed, has_failed;

static uint16_t cut_number(em_span_t *rest)
{
	uint64_t number = 0;

	em_span_to_uint(em_span_cut(rest, ' '), 10, &number);
	return (uint16_t)number;
}

static void restore_line(em_span_t line)
{
	em_known_name_t known = {.kind = cut_number(&line)};

	if(known.kind >= EM_NAME_KINDS
			|| !em_name_of_uri(em_span_cut(&line, ' '), &known.name))
		return;
	while(line.len) {
		uint16_t priority = cut_number(&line);
		uint16_t weight = cut_number(&line);
		em_destination_t to;

		if(!em_destination_parse(em_span_cut(&line, ' '), &to))
			return;
		to.priority = priority;
		to.weight = weight;
		em_destinations_add(&known.addresses, &to);
	}
	em_names_restore(&known);
}

void em_resolver_init(void)
{
	em_buf_t saved = em_buf_growing(&em_libc_alloc);

	if(!em_names_are_on())
		return;
	em_processes_reserve(1);
	if(em_state_read(SAVED_FILE, SAVED_VERSION, &saved))
		for(em_span_t rest = em_buf_span(&saved); rest.len;)
			restore_line(em_span_cut(&rest, '\n'));
	em_buf_free(&saved);
}

static void write_line(const em_known_name_t *known, em_buf_t *out)
{
	em_buf_printf(out, "%d ", known->kind);
	em_name_write(&known->name, out);
	for(size_t i = 0; i < known->addresses.count; i++) {
		const em_destination_t *to = &known->addresses.items[i];

		em_buf_printf(out, " %u %u ", to->priority, to->weight);
		em_destination_write(to, out);
	}
	em_buf_add_char(out, '\n');
}

static void save(void)
{
	em_buf_t text = em_buf_growing(&em_libc_alloc);
	em_known_name_t known;

	for(size_t cursor = 0; em_names_next(&cursor, &known);)
		if(known.addresses.count)
			write_line(&known, &text);
	if(!text.failed)
		em_state_write(SAVED_FILE, SAVED_VERSION, em_buf_span(&text));
	em_buf_free(&text);
}

static void on_answer(const em_name_t *name, const em_dns_answer_t *answer)
{
	has_changed |= em_names_answer(name, answer);
	has_failed |= answer->addresses.count == 0;
}

static void start_due(size_t limit, bool only_new)
{
	static em_name_t names[NAMES_IN_A_TURN];
	size_t count = em_dns_under_way() < limit
						   ? em_names_take_due(names, NAMES_IN_A_TURN, only_new)
						   : 0;

	for(size_t i = 0; i < count; i++)
		em_dns_start(&names[i]);
}

/* True once in each interval, at most. */
static bool is_time(int64_t *next, int interval_ms)
{
	if(em_clock_ms() < *next)
		return false;
	*next = em_clock_ms() + interval_ms;
	return true;
}

static void run(void)
{
	int64_t next_save = 0;
	int64_t next_reopen = 0;
	eventfd_t rings;

	if(!em_dns_open(on_answer)) {
		LM_ERR("c-ares cannot be set up\n");
		return;
	}
	for(;;) {
		start_due(MOST_SEARCHES, true);
		start_due(MOST_REFRESHES, false);
		em_dns_run(em_names_bell(), TURN_MS);
		eventfd_read(em_names_bell(), &rings);
		if(has_changed && is_time(&next_save, SAVE_INTERVAL_MS)) {
			has_changed = false;
			save();
		}
		/* The cure for a failure may be another server in resolv.conf. */
		if(has_failed && !em_dns_under_way()
				&& is_time(&next_reopen, REOPEN_INTERVAL_MS)) {
			has_failed = false;
			em_dns_open(on_answer);
		}
	}
}

int em_resolver_fork(void)
{
	return em_names_are_on()
				   ? em_process_spawn("emergency_ims resolver", false, run)
				   : 0;
}
