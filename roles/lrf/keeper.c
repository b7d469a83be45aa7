/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "keeper.h"

#include "../../../../core/cfg/cfg_struct.h"

#include "../../base/clock.h"
#include "../../base/digest.h"
#include "../../glue/events.h"
#include "../../glue/lookup/process.h"
#include "../../glue/state_dir.h"
#include "../../sip/header.h"
#include "ledger.h"
#include "settings.h"

#include <poll.h>
#include <sys/eventfd.h>

/* For each call a line with its key and length, and then its fields. */
#define SAVED_FILE "lrf-calls"
#define SAVED_VERSION "emergency_ims lrf-calls 1"
#define SAVE_PAUSE_MS 50
#define ROUND_MS 2000
#define CLAIM_PREFIX "lrf/node/"
#define CLAIM_LIFETIME_S 10

static int bell = -1;

static bool saves(void)
{
	return em_state_directory() >= 0;
}

static bool has_peers(void)
{
	return *em_lrf_settings.lrf_self;
}

static void add_record(em_span_t key, em_span_t fields, void *text)
{
	em_buf_printf(text, "%.*s %zu\n", EM_FMT(key), fields.len);
	em_buf_add(text, fields);
}

static void save(void)
{
	static uint64_t saved;
	em_buf_t text = em_buf_growing(&em_libc_alloc);
	bool is_whole = em_store_for_each(EM_ENTRY_PREFIX, add_record, &text);
	uint64_t digest = em_digest(0, em_buf_span(&text));

	/* After a failure, which is logged, the next change brings another try. */
	if(is_whole && !text.failed && digest != saved) {
		em_state_write(SAVED_FILE, SAVED_VERSION, em_buf_span(&text));
		saved = digest;
	}
	em_buf_free(&text);
}

static bool restore_next(em_span_t *rest)
{
	em_span_t line = em_span_cut(rest, '\n');
	em_span_t key = em_span_cut(&line, ' ');
	uint64_t length;

	if(!em_span_to_uint(line, 10, &length) || length > rest->len)
		return false;
	em_store_restore(key, em_span(rest->s, length));
	*rest = em_span_skip(*rest, length);
	return true;
}

void em_keeper_restore(void)
{
	em_buf_t saved = em_buf_growing(&em_libc_alloc);

	if(saves() && em_state_read(SAVED_FILE, SAVED_VERSION, &saved))
		for(em_span_t rest = em_buf_span(&saved); rest.len;)
			if(!restore_next(&rest)) {
				LM_WARN("%s/" SAVED_FILE " is damaged: its end is left out\n",
						em_settings.state_dir);
				break;
			}
	em_buf_free(&saved);
	em_ledger_catch_up();
}

static void claim_share(void)
{
	const em_lrf_settings_t *s = &em_lrf_settings;
	char key[320];
	char fields[32];

	(void)snprintf(key, sizeof(key), CLAIM_PREFIX "%s", s->lrf_self);
	(void)snprintf(fields, sizeof(fields), "Share: %u/%u\r\n", s->share + 1,
			s->shares);
	em_store_put(em_span_z(key), em_span_z(fields), CLAIM_LIFETIME_S);
}

static void check_claim(em_span_t node, em_span_t fields, void *conflict)
{
	const em_lrf_settings_t *s = &em_lrf_settings;
	unsigned share;
	unsigned shares;

	if(em_span_take(&node, CLAIM_PREFIX) && !em_span_is(node, s->lrf_self)
			&& em_lrf_share_parse(
					em_header_value(fields, "Share"), &share, &shares)
			&& (shares != s->shares || share == s->share))
		em_fail(conflict,
				"this LRF has share %u/%u of the keys and %.*s has %u/%u, so "
				"two calls may get one key: set key_share",
				s->share + 1, s->shares, EM_FMT(node), share + 1, shares);
}

static void count_claim(em_span_t node, em_span_t fields, void *count)
{
	(void)node;
	(void)fields;
	++*(size_t *)count;
}

/* Under the lock and read anew, so that no later change is undone. */
static void send_again(const em_entry_t *listed, void *unused)
{
	em_entry_name_t own = em_entry_name(
			listed->call_id, listed->caller_tag, em_lrf_settings.share);
	em_entry_t entry;

	(void)unused;
	if(strcmp(own.digits, listed->name.digits) != 0)
		return;
	em_ledger_lock();
	if(em_entry_get(&own, &entry)) {
		em_entry_put(&entry, true);
		em_entry_free(&entry);
	}
	em_ledger_unlock();
}

/* A peer that was cut off would answer for a key with its earlier caller. */
static void update_returning_peers(void)
{
	static size_t known = 1; /* this node */
	size_t present = 0;

	em_store_for_each(CLAIM_PREFIX, count_claim, &present);
	if(present > known)
		em_entry_for_each(send_again, NULL);
	known = present;
}

static void meet_peers(void)
{
	static bool was_in_conflict;
	em_error_t conflict = {""};

	claim_share();
	update_returning_peers();
	em_ledger_catch_up();
	em_store_for_each(CLAIM_PREFIX, check_claim, &conflict);
	if(conflict.text[0] && !was_in_conflict)
		em_event_alarm_now(conflict.text);
	was_in_conflict = conflict.text[0];
}

/* A peer's changes ring no bell, and are saved with the next round. */
static void run(void)
{
	struct pollfd wait = {.fd = bell, .events = POLLIN};
	int64_t next_round = 0;
	eventfd_t rings;

	for(;; poll(NULL, 0, SAVE_PAUSE_MS)) {
		if(poll(&wait, 1, ROUND_MS) > 0)
			eventfd_read(bell, &rings);
		cfg_update();
		if(saves())
			save();
		if(has_peers() && em_clock_ms() >= next_round) {
			meet_peers();
			next_round = em_clock_ms() + ROUND_MS;
		}
	}
}

bool em_keeper_init(void)
{
	if(!saves() && !has_peers())
		return true;
	em_processes_reserve(1);
	bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	return bell >= 0;
}

int em_keeper_fork(void)
{
	return bell < 0 ? 0 : em_process_spawn("emergency_ims LRF", true, run);
}

void em_keeper_wake(void)
{
	if(saves())
		eventfd_write(bell, 1);
}
