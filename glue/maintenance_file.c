/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "maintenance_file.h"

#include "../base/clock.h"
#include "gateways.h"
#include "kamailio.h"
#include "lookup/process.h"
#include "maintenance.h"
#include "settings.h"
#include "snapshot.h"
#include "state_dir.h"

#include <inttypes.h>
#include <poll.h>
#include <sys/eventfd.h>

/* A line for each: start, end and name, with spaces between. */
#define SAVED_FILE "maintenance"
#define SAVED_VERSION "emergency_ims maintenance 1"
#define PATIENCE_MS 5000
#define RETRY_MS 60000

/* Changes are numbered. */
static struct
{
	unsigned asked, tried, saved;
} * changes;

static int bell = -1;
static bool may_wait;

static bool read_line(em_span_t line, em_buf_t *name, em_outage_t *outage)
{
	uint64_t start;
	uint64_t end;

	if(!em_span_to_uint(em_span_cut(&line, ' '), 10, &start)
			|| !em_span_to_uint(em_span_cut(&line, ' '), 10, &end)
			|| start >= end || end > EM_FOR_EVER)
		return false;
	em_buf_add_unescaped(name, line);
	*outage = (em_outage_t){em_buf_span(name), {(int64_t)start, (int64_t)end}};
	return name->len && !name->failed;
}

static void warn_if_unknown(const em_outage_t *outage)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_psap_t psap;

	if(outage->period.end > time(NULL)
			&& !em_gateways_named(snapshot->tables, outage->name, &psap))
		LM_WARN("%.*s is disabled, but is not in the tables; "
				"emergency_ims.enable forgets it\n",
				EM_FMT(outage->name));
	em_snapshot_release(snapshot);
}

static void restore_line(em_span_t line, size_t number)
{
	em_buf_t name = em_buf_growing(&em_libc_alloc);
	em_error_t error = {"it is not a start, an end and a name"};
	em_outage_t outage;

	if(read_line(line, &name, &outage)
			&& em_maintenance_add(&outage, &error) == 0)
		warn_if_unknown(&outage);
	else
		LM_WARN("line %zu of %s/" SAVED_FILE " is not used: %s\n", number,
				em_settings.state_dir, error.text);
	em_buf_free(&name);
}

bool em_maintenance_restore(void)
{
	em_buf_t saved = em_buf_growing(&em_libc_alloc);
	size_t number = 1;

	if(em_state_directory() < 0)
		return true;
	if(em_state_read(SAVED_FILE, SAVED_VERSION, &saved))
		for(em_span_t rest = em_buf_span(&saved); rest.len;)
			restore_line(em_span_cut(&rest, '\n'), ++number);
	em_buf_free(&saved);
	em_maintenance_apply();
	em_processes_reserve(1);
	changes = shm_mallocxz(sizeof(*changes));
	bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	return changes && bell >= 0;
}

static bool write_line(const em_outage_t *outage, void *text)
{
	em_buf_printf(text, "%" PRId64 " %" PRId64 " ", outage->period.start,
			outage->period.end);
	for(size_t i = 0; i < outage->name.len; i++) {
		unsigned char c = (unsigned char)outage->name.s[i];

		em_buf_printf(text, c < ' ' || c == '%' ? "%%%02X" : "%c", c);
	}
	em_buf_add_char(text, '\n');
	return false;
}

static void save(void)
{
	unsigned change = __atomic_load_n(&changes->asked, __ATOMIC_ACQUIRE);
	em_buf_t text = em_buf_growing(&em_libc_alloc);

	em_maintenance_sift(write_line, &text);
	if(!text.failed
			&& em_state_write(SAVED_FILE, SAVED_VERSION, em_buf_span(&text)))
		changes->saved = change;
	__atomic_store_n(&changes->tried, change, __ATOMIC_RELEASE);
	em_buf_free(&text);
}

static void keep_saving(void)
{
	struct pollfd ringing = {.fd = bell, .events = POLLIN};
	eventfd_t rings;

	for(;; poll(&ringing, 1, RETRY_MS)) {
		eventfd_read(bell, &rings);
		if(changes->saved != __atomic_load_n(&changes->asked, __ATOMIC_ACQUIRE))
			save();
	}
}

int em_maintenance_child_init(int rank)
{
	may_wait = rank == PROC_RPC;
	if(rank != PROC_MAIN || !changes)
		return 0;
	return em_process_spawn("emergency_ims maintenance", false, keep_saving);
}

const char *em_maintenance_keep(void)
{
	int64_t deadline = em_clock_ms() + (may_wait ? PATIENCE_MS : 0);
	unsigned change;

	if(!changes)
		return *em_settings.state_dir ? "no: state_dir cannot be used"
									  : "no: state_dir is not set";
	change = __atomic_add_fetch(&changes->asked, 1, __ATOMIC_ACQ_REL);
	eventfd_write(bell, 1);
	while(__atomic_load_n(&changes->tried, __ATOMIC_ACQUIRE) < change) {
		if(em_clock_ms() >= deadline)
			return "pending";
		poll(NULL, 0, 2);
	}
	return changes->saved >= change ? "yes" : "no: state_dir cannot be written";
}
