/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "metrics.h"

#include "../../../core/counters.h"

#include "gateways.h"
#include "ring_time.h"
#include "snapshot.h"
#include "targets.h"

#include <inttypes.h>
#include <unistr.h>

#define PREFIX "kamailio_emergency_ims_"
#define RING PREFIX "time_to_ring_seconds"

static void add_family(
		em_buf_t *page, const char *name, const char *type, const char *help)
{
	em_buf_printf(page, "# HELP " PREFIX "%s %s\n# TYPE " PREFIX "%s %s\n",
			name, help, name, type);
}

/* Named and typed as by xhttp_prom. A counter's name would end in _total. */
static void add_counter(
		void *page, str *group, str *name, counter_handle_t handle)
{
	(void)group;
	add_family(page, name->s, "untyped", counter_get_doc(handle));
	em_buf_printf(page, PREFIX "%s %ld\n", name->s, counter_get_val(handle));
}

static void add_tables(em_buf_t *page, const em_snapshot_t *snapshot)
{
	add_family(page, "tables_info", "gauge", "the tables in force");
	em_buf_printf(page,
			PREFIX "tables_info{digest=\"%016" PRIx64 "\",origin=\"%s\"} 1\n",
			em_tables_counts(snapshot->tables).digest, snapshot->origin);
}

/* With no zeros at the end: a query must spell le as it is served. */
static void add_seconds(em_buf_t *page, uint64_t ms)
{
	em_buf_add_uint(page, ms / 1000);
	if(ms % 1000)
		em_buf_add_char(page, '.');
	for(ms %= 1000; ms; ms = ms % 100 * 10)
		em_buf_add_uint(page, ms / 100);
}

static void add_ring_times(em_buf_t *page)
{
	em_ring_times_t times = em_ring_times();
	uint64_t calls = 0;

	add_family(page, "time_to_ring_seconds", "histogram",
			"from an INVITE's arrival to the first 18x or 2xx of a PSAP");
	for(size_t i = 0; i <= EM_RING_BUCKETS; i++) {
		calls += times.calls[i];
		em_buf_add_z(page, RING "_bucket{le=\"");
		if(i < EM_RING_BUCKETS)
			add_seconds(page, (uint64_t)em_ring_bounds_ms[i]);
		else
			em_buf_add_z(page, "+Inf");
		em_buf_printf(page, "\"} %" PRIu64 "\n", calls);
	}
	em_buf_add_z(page, RING "_sum ");
	add_seconds(page, times.sum_ms);
	em_buf_printf(page, "\n" RING "_count %" PRIu64 "\n", calls);
}

/* Prometheus refuses the whole page for one byte that is not UTF-8. */
static void add_label(em_buf_t *page, const char *lead, em_span_t value)
{
	em_buf_printf(page, "%s=\"", lead);
	while(value.len) {
		ucs4_t character;
		int len = u8_mbtoucr(&character, (const uint8_t *)value.s, value.len);

		if(len < 0)
			em_buf_add_char(page, '?');
		else if(character == '"' || character == '\\' || character == '\n')
			em_buf_printf(
					page, "\\%c", character == '\n' ? 'n' : (int)character);
		else
			em_buf_add(page, em_span(value.s, (size_t)len));
		value = em_span_skip(value, len < 0 ? 1 : (size_t)len);
	}
	em_buf_add_char(page, '"');
}

/* Rows may share id and URI, as with two sets of hours; a series must not come
 * twice. The one that is up stands for them all. NULL for the later rows. */
static const char *state_of(const em_tables_t *tables, const em_psap_t *gateway,
		const em_psap_t *row)
{
	const char *state = NULL;

	for(const em_psap_t *each = em_tables_find_psap(tables, gateway->id); each;
			each = each->next_gateway) {
		if(!em_span_equal(each->uri, gateway->uri))
			continue;
		if(!state && each != row)
			return NULL;
		if(!state || strcmp(em_gateway_state(each), "up") == 0)
			state = em_gateway_state(each);
	}
	return state ? state : em_gateway_state(gateway);
}

enum
{
	STATE,
	ATTEMPTS,
	ANSWERED,
	FAILED
};

static const struct
{
	const char *name, *type, *help;
} families[] = {
		[STATE] = {"psap_state", "gauge", "1 for the state that it is in"},
		[ATTEMPTS] = {"psap_attempts_total", "counter", "calls sent to it"},
		[ANSWERED] = {"psap_answered_total", "counter", "calls that it took"},
		[FAILED] = {"psap_failed_total", "counter",
				"calls that it refused, or left without an answer"},
};

static void add_gateway(em_buf_t *page, size_t family, const em_psap_t *gateway,
		const char *state)
{
	const em_health_t *health = em_health_find(gateway->uri);
	const unsigned values[] = {[STATE] = 1,
			[ATTEMPTS] = health->attempts,
			[ANSWERED] = health->answered,
			[FAILED] = health->failed};

	em_buf_printf(page, PREFIX "%s", families[family].name);
	add_label(page, "{psap", gateway->id);
	add_label(page, ",gateway", gateway->uri);
	if(family == STATE)
		add_label(page, ",state", em_span_z(state));
	em_buf_printf(page, "} %u\n", values[family]);
}

static void add_gateways(
		em_buf_t *page, size_t family, const em_tables_t *tables)
{
	size_t count = em_tables_counts(tables).psaps;

	add_family(page, families[family].name, families[family].type,
			families[family].help);
	for(size_t i = 0; i <= count; i++) {
		em_psap_t gateway = em_gateway_at(tables, i);
		const char *state = state_of(
				tables, &gateway, i < count ? em_tables_psap(tables, i) : NULL);

		if(state)
			add_gateway(page, family, &gateway, state);
	}
}

void em_metrics_write(em_buf_t *page)
{
	em_snapshot_t *snapshot = em_snapshot_hold();

	counter_iterate_grp_vars("emergency_ims", add_counter, page);
	add_tables(page, snapshot);
	add_ring_times(page);
	for(size_t family = 0; family < EM_COUNT(families); family++)
		add_gateways(page, family, snapshot->tables);
	em_snapshot_release(snapshot);
}
