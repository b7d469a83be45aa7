/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "server_audit.h"

#include "../../../../core/atomic_ops.h"
#include "../../../../core/timer.h"

#include "../../base/json.h"
#include "../../glue/audit.h"
#include "../../glue/counters.h"
#include "../../glue/settings.h"

#define PERIOD_S 10
#define REFUSAL_LINES 50
/* With every string clipped and then escaped, the longest line fits. */
#define MAX_STRING 256
#define LONGEST_METHOD 8
#define MAX_LINE 8192

enum
{
	OF_STRANGERS,
	OF_PSAPS, /* on a listed network, or with a live reference */
	KINDS
};

static atomic_t *refusals; /* of each kind, in this period */

static void end_period(unsigned ticks, void *unused)
{
	int unlogged = 0;

	(void)ticks;
	(void)unused;
	for(size_t kind = 0; kind < KINDS; kind++) {
		int count = atomic_get_and_set(&refusals[kind], 0);

		unlogged += count > REFUSAL_LINES ? count - REFUSAL_LINES : 0;
	}
	if(unlogged)
		LM_NOTICE(
				"fetch: {\"result\":\"unlogged\",\"refusals\":%d}\n", unlogged);
}

bool em_lrf_audit_init(void)
{
	refusals = shm_mallocxz(KINDS * sizeof(*refusals));
	return refusals && register_timer(end_period, NULL, PERIOD_S) >= 0;
}

static bool deserves_line(const em_lrf_fetch_t *fetch)
{
	int kind = fetch->is_listed || fetch->record ? OF_PSAPS : OF_STRANGERS;

	return !fetch->refusal || fetch->answer.has_callback
		   || atomic_add(&refusals[kind], 1) <= REFUSAL_LINES;
}

static void add_member(em_buf_t *line, const char *name, em_span_t value)
{
	if(!value.len)
		return;
	value.len = value.len < MAX_STRING ? value.len : MAX_STRING;
	em_buf_printf(line, ",\"%s\":", name);
	em_json_add_string(line, value);
}

static void add_call(em_buf_t *line, const em_lrf_fetch_t *fetch)
{
	add_member(line, "call_id", fetch->record->call_id);
	add_member(line, "psap", fetch->record->psap);
	em_buf_printf(line, ",\"callback_given\":%s",
			fetch->answer.has_callback ? "true" : "false");
	if(em_settings.audit_identity)
		add_member(line, "caller", fetch->record->callback);
	if(em_settings.audit_location)
		em_audit_add_position(line, &fetch->answer.shape);
}

static void log_line(const em_lrf_fetch_t *fetch)
{
	static char storage[MAX_LINE];
	em_buf_t line = em_buf_fixed(storage, sizeof(storage));

	em_buf_printf(&line, "{\"result\":\"%s\",\"status\":%d",
			fetch->refusal ? fetch->refusal : "served", fetch->answer.status);
	add_member(&line, "client", em_span_z(fetch->client));
	if(fetch->method.len <= LONGEST_METHOD)
		add_member(&line, "method", fetch->method);
	add_member(&line, "by", em_span_z(fetch->by));
	add_member(&line, "key", em_span_z(fetch->key.digits));
	if(fetch->record)
		add_call(&line, fetch);
	LM_NOTICE("fetch: %s}\n", line.s);
}

void em_lrf_audit(const em_lrf_fetch_t *fetch)
{
	em_count(fetch->refusal ? EM_COUNT_LRF_FETCHES_REFUSED
							: EM_COUNT_LRF_FETCHES);
	if(is_printable(L_NOTICE) && deserves_line(fetch))
		log_line(fetch);
}
