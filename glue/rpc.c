/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables, the PSAPs and their addresses, by RPC. */
#include "rpc.h"

#include "health.h"
#include "kamailio.h"
#include "names.h"
#include "settings.h"
#include "snapshot.h"

void em_rpc_status(rpc_t *rpc, void *context)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_table_counts_t counts = em_tables_counts(snapshot->tables);
	char loaded_at[sizeof("2000-01-01T00:00:00Z")] = "";
	struct tm utc;
	void *status;

	(void)strftime(loaded_at, sizeof(loaded_at), "%FT%TZ",
			gmtime_r(&snapshot->loaded_at, &utc));
	if(rpc->add(context, "{", &status) >= 0)
		rpc->struct_add(status, "sssdsddddddddd", "origin", snapshot->origin,
				"data_dir", em_settings.data_dir, "default_psap",
				em_settings.default_psap, "generation",
				(int)snapshot->generation, "loaded_at", loaded_at, "load_ms",
				(int)snapshot->load_ms, "kilobytes",
				(int)((counts.bytes + 1023) / 1024), "numbers",
				(int)counts.numbers, "psaps", (int)counts.psaps, "areas",
				(int)counts.areas, "vertices", (int)counts.vertices, "cells",
				(int)counts.cells, "addresses", (int)counts.addresses,
				"accesses", (int)counts.accesses);
	em_snapshot_release(snapshot);
}

void em_rpc_reload(rpc_t *rpc, void *context)
{
	em_error_t error;
	str word;
	bool force = rpc->scan(context, "*.S", &word) == 1
				 && em_span_is(em_span_of(&word), "force");

	if(em_snapshot_reload(force, &error) < 0)
		rpc->fault(context, 500, "%s", error.text);
	else
		em_rpc_status(rpc, context);
}

static void add_psap(rpc_t *rpc, void *context, const em_psap_t *psap)
{
	const em_health_t *health = em_health_find(psap->uri);
	str id = em_str(psap->id);
	str uri = em_str(psap->uri);
	str name = em_str(psap->name);
	void *entry;

	if(rpc->add(context, "{", &entry) >= 0)
		rpc->struct_add(entry, "SSSsdddd", "id", &id, "uri", &uri, "name",
				&name, "state", em_health_state(health), "probed",
				(int)health->probed, "attempts", (int)health->attempts,
				"answered", (int)health->answered, "failed",
				(int)health->failed);
}

/* Faults and returns false if the tables have no such PSAP. */
static bool find_psap(rpc_t *rpc, void *context, const em_tables_t *tables,
		em_span_t id, em_psap_t *psap)
{
	const em_psap_t *listed = em_tables_find_psap(tables, id);

	*psap = listed ? *listed : em_default_psap();
	if(listed || em_span_equal(id, psap->id))
		return true;
	rpc->fault(context, 404, "no PSAP has this id");
	return false;
}

void em_rpc_psaps(rpc_t *rpc, void *context)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_psap_t psap = em_default_psap();
	str id;

	if(rpc->scan(context, "*.S", &id) < 1) {
		for(size_t i = 0; i < em_tables_counts(snapshot->tables).psaps; i++)
			add_psap(rpc, context, em_tables_psap(snapshot->tables, i));
		add_psap(rpc, context, &psap);
	} else if(find_psap(
					  rpc, context, snapshot->tables, em_span_of(&id), &psap)) {
		add_psap(rpc, context, &psap);
	}
	em_snapshot_release(snapshot);
}

static void set_service(rpc_t *rpc, void *context, bool in_service)
{
	em_snapshot_t *snapshot;
	em_psap_t psap;
	str id;

	if(rpc->scan(context, "*.S", &id) < 1) {
		rpc->fault(context, 400, "give the id of a PSAP");
		return;
	}
	snapshot = em_snapshot_hold();
	if(find_psap(rpc, context, snapshot->tables, em_span_of(&id), &psap)) {
		em_health_set_service(em_health_find(psap.uri), in_service);
		add_psap(rpc, context, &psap);
	}
	em_snapshot_release(snapshot);
}

void em_rpc_disable(rpc_t *rpc, void *context)
{
	set_service(rpc, context, false);
}

void em_rpc_enable(rpc_t *rpc, void *context)
{
	set_service(rpc, context, true);
}

static void add_name(rpc_t *rpc, void *context, const em_known_name_t *known)
{
	char storage[EM_MAX_NAME_URI];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	void *entry;
	void *addresses;

	em_name_write(&known->name, &text);
	if(rpc->add(context, "{", &entry) < 0
			|| rpc->struct_add(entry, "ss[", "name", storage, "dns",
					   known->is_failing ? "failing" : "ok", "addresses",
					   &addresses)
					   < 0)
		return;
	for(size_t i = 0; i < known->addresses.count; i++) {
		text = em_buf_fixed(storage, sizeof(storage));
		em_destination_write(&known->addresses.items[i], &text);
		rpc->array_add(addresses, "s", storage);
	}
}

void em_rpc_names(rpc_t *rpc, void *context)
{
	em_known_name_t known;

	for(size_t cursor = 0; em_names_are_on() && em_names_next(&cursor, &known);)
		add_name(rpc, context, &known);
}
