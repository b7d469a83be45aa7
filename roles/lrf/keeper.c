/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "keeper.h"

#include "../../../../core/cfg/cfg_struct.h"

#include "../../base/clock.h"
#include "../../base/digest.h"
#include "../../glue/events.h"
#include "../../glue/lookup/process.h"
#include "../../glue/state_dir.h"
#include "ledger.h"
#include "peers.h"
#include "settings.h"

#include <poll.h>
#include <sys/eventfd.h>

#define SAVED_FILE "lrf-calls"
#define SAVED_VERSION "emergency_ims lrf-calls 1"
#define SAVE_PAUSE_MS 50
#define ROUND_MS (EM_PEERS_ROUND_S * 1000)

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
	em_record_write(key, fields, text);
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

static bool restore_all(em_span_t file)
{
	em_span_t key;
	em_span_t fields;

	while(file.len) {
		if(!em_record_read(&file, &key, &fields))
			return false;
		em_store_restore(key, fields);
	}
	return true;
}

void em_keeper_restore(void)
{
	em_buf_t saved = em_buf_growing(&em_libc_alloc);

	if(saves() && em_state_read(SAVED_FILE, SAVED_VERSION, &saved)
			&& !restore_all(em_buf_span(&saved)))
		LM_WARN("%s/" SAVED_FILE " is damaged: its end is left out\n",
				em_settings.state_dir);
	em_buf_free(&saved);
	em_ledger_catch_up();
}

/* Under the lock and read anew, so that no later change is undone. */
static void send_again(const em_entry_t *listed, void *now)
{
	em_entry_name_t own = em_entry_name(
			listed->call_id, listed->caller_tag, em_lrf_settings.share);
	em_entry_t entry;

	if(strcmp(own.digits, listed->name.digits) != 0)
		return;
	em_ledger_lock();
	if(em_entry_get(&own, &entry)) {
		entry.resent_at = *(time_t *)now;
		em_entry_put(&entry, true);
		em_entry_free(&entry);
	}
	em_ledger_unlock();
}

/* tm repeats what a short cut has lost. After a longer one, we do. */
static void meet_peers(void)
{
	static em_peers_t before;
	static time_t resent_at;
	em_peers_t peers = em_peers();

	if(peers.present > before.present) {
		resent_at = time(NULL);
		em_entry_for_each(send_again, &resent_at);
	}
	em_peers_claim_share(resent_at);
	em_ledger_catch_up();
	if(peers.overlap.text[0] && !before.overlap.text[0])
		em_event_alarm_now(peers.overlap.text);
	before = peers;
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
			next_round = em_clock_ms() + (int64_t)ROUND_MS;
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
