/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tables and the next hops' addresses, by RPC. */
#include "rpc.h"

#include "kamailio.h"
#include "maintenance.h"
#include "names.h"
#include "settings.h"
#include "snapshot.h"

#include <inttypes.h>

void em_rpc_status(rpc_t *rpc, void *context)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_table_counts_t counts = em_tables_counts(snapshot->tables);
	em_utc_t loaded_at = em_utc(snapshot->loaded_at);
	char digest[sizeof("0123456789abcdef")];
	void *status;

	(void)snprintf(digest, sizeof(digest), "%016" PRIx64, counts.digest);
	if(rpc->add(context, "{", &status) >= 0)
		rpc->struct_add(status, "sssdsdddddddddds", "origin", snapshot->origin,
				"data_dir", em_settings.data_dir, "default_psap",
				em_settings.default_psap, "generation",
				(int)snapshot->generation, "loaded_at", loaded_at.text,
				"load_ms", (int)snapshot->load_ms, "kilobytes",
				(int)((counts.bytes + 1023) / 1024), "numbers",
				(int)counts.numbers, "psaps", (int)counts.psaps, "areas",
				(int)counts.areas, "vertices", (int)counts.vertices, "cells",
				(int)counts.cells, "addresses", (int)counts.addresses,
				"accesses", (int)counts.accesses, "callers",
				(int)counts.callers, "digest", digest);
	em_snapshot_release(snapshot);
}

void em_rpc_reload(rpc_t *rpc, void *context)
{
	em_error_t error;
	str word;
	bool force = rpc->scan(context, "*.S", &word) == 1
				 && em_span_is(em_span_of(&word), "force");

	if(em_snapshot_reload(force, &error) < 0) {
		rpc->fault(context, 500, "%s", error.text);
		return;
	}
	em_maintenance_settle();
	em_rpc_status(rpc, context);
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
