/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency_ims: IMS emergency calls (3GPP TS 24.229, TS 23.167). */
#include "../../core/sr_module.h"

#include "glue/admission.h"
#include "glue/attempt.h"
#include "glue/counters.h"
#include "glue/detect.h"
#include "glue/early_route.h"
#include "glue/ends.h"
#include "glue/ends_check.h"
#include "glue/ends_moves.h"
#include "glue/exports.h"
#include "glue/health.h"
#include "glue/holes.h"
#include "glue/lookup/log_queue.h"
#include "glue/lookup/lookup.h"
#include "glue/lookup/probes.h"
#include "glue/lookup/resolver.h"
#include "glue/lookup/settings.h"
#include "glue/maintenance.h"
#include "glue/maintenance_file.h"
#include "glue/next_hop.h"
#include "glue/record_route.h"
#include "glue/refusal.h"
#include "glue/resolve.h"
#include "glue/ring_time.h"
#include "glue/rpc.h"
#include "glue/scrape.h"
#include "glue/secret.h"
#include "glue/settings.h"
#include "glue/shedding/watch.h"
#include "glue/snapshot.h"
#include "glue/state_dir.h"
#include "glue/stateless.h"
#include "glue/store.h"
#include "glue/tls_name.h"
#include "glue/transport.h"
#include "glue/variable.h"
#include "roles/as/as.h"
#include "roles/ecscf/ecscf.h"
#include "roles/ecscf/notifier.h"
#include "roles/lrf/lrf.h"
#include "roles/lrf/pools.h"
#include "roles/lrf/server.h"
#include "roles/lrf/subscriber.h"
#include "roles/pcscf/pcscf.h"
#include "roles/pcscf/ue_check.h"
#include "roles/scscf/scscf.h"

MODULE_VERSION

#define MAX_PARAMETERS 192

/* clang-format off */

/* REQUEST_ROUTE also stands for event routes, FAILURE_ROUTE for resumed ones. */
#define ROUTING (REQUEST_ROUTE | FAILURE_ROUTE)
#define BOTH_WAYS (ROUTING | ONREPLY_ROUTE)

/* The functions without arguments. Each is em_<name>() in C, and is exported
 * under its name to the native script and to KEMI alike. */
#define STEPS(X) \
	X(is_emergency_ruri, ROUTING | BRANCH_ROUTE) \
	X(is_emergency_test, ROUTING | BRANCH_ROUTE) \
	X(is_emergency_register, ROUTING | BRANCH_ROUTE) \
	X(is_psap_callback, REQUEST_ROUTE) \
	X(emergency_open_callback_window, ROUTING) \
	X(emergency_admit, REQUEST_ROUTE) \
	X(emergency_prepare_stateless, REQUEST_ROUTE) \
	X(emergency_follow_stateless, REQUEST_ROUTE) \
	X(emergency_pass_reply, REQUEST_ROUTE) \
	X(emergency_next_address, ROUTING) \
	X(emergency_guard_dialog, REQUEST_ROUTE) \
	X(emergency_check_dialog, REQUEST_ROUTE) \
	X(emergency_check_ue, REQUEST_ROUTE) \
	X(emergency_send_metrics, REQUEST_ROUTE) \
	X(pcscf_emerg_screen_from_ue, REQUEST_ROUTE | ONREPLY_ROUTE) \
	X(pcscf_emerg_screen_to_ue, REQUEST_ROUTE | ONREPLY_ROUTE) \
	X(pcscf_emerg_add_path, REQUEST_ROUTE) \
	X(pcscf_emerg_save_registration, ONREPLY_ROUTE) \
	X(pcscf_emerg_refuse_registration, ROUTING) \
	X(pcscf_emerg_only, REQUEST_ROUTE) \
	X(pcscf_emerg_service_route, REQUEST_ROUTE) \
	X(pcscf_emerg_set_urn, REQUEST_ROUTE) \
	X(pcscf_emerg_needs_380, ROUTING) \
	X(pcscf_emerg_reply_380, ROUTING) \
	X(pcscf_emerg_assert_identity, REQUEST_ROUTE) \
	X(pcscf_emerg_has_priority, ROUTING) \
	X(pcscf_emerg_add_priority, REQUEST_ROUTE) \
	X(pcscf_emerg_select_ecscf, REQUEST_ROUTE) \
	X(pcscf_emerg_next_ecscf, ROUTING) \
	X(pcscf_emerg_save_flow, REQUEST_ROUTE) \
	X(pcscf_emerg_in_dialog, REQUEST_ROUTE) \
	X(pcscf_emerg_route_to_ue, REQUEST_ROUTE) \
	X(ecscf_method_allowed, REQUEST_ROUTE) \
	X(ecscf_route_eatf, ROUTING) \
	X(ecscf_route_lrf, ROUTING) \
	X(ecscf_select_psap, ROUTING) \
	X(ecscf_next_psap, ROUTING) \
	X(ecscf_charging, BOTH_WAYS) \
	X(ecscf_callback_number, ROUTING) \
	X(ecscf_mark_cpc, ROUTING) \
	X(ecscf_session_timer, REQUEST_ROUTE | ONREPLY_ROUTE) \
	X(ecscf_apply_privacy, BOTH_WAYS) \
	X(ecscf_apply_delivery, BOTH_WAYS) \
	X(ecscf_is_spare_dialog, REQUEST_ROUTE | ONREPLY_ROUTE) \
	X(rewrite_emergency_pai, ONREPLY_ROUTE) \
	X(ecscf_handle_subscribe, REQUEST_ROUTE) \
	X(lrf_select_psaps, ROUTING) \
	X(lrf_charging, ROUTING) \
	X(lrf_assign_keys, ROUTING) \
	X(lrf_add_location, ROUTING) \
	X(lrf_redirect, ROUTING) \
	X(lrf_subscribe, ROUTING) \
	X(lrf_handle_notify, REQUEST_ROUTE) \
	X(lrf_serve_location, REQUEST_ROUTE | EVENT_ROUTE) \
	X(scscf_emerg_is_deregister, ROUTING) \
	X(scscf_emerg_is_subscribe, ROUTING) \
	X(scscf_emerg_save, ROUTING) \
	X(scscf_emerg_lookup, ROUTING) \
	X(as_emerg_is_private, ROUTING) \
	X(as_emerg_is_roaming, ROUTING) \
	X(as_emerg_mark, ROUTING | BRANCH_ROUTE) \
	X(as_emerg_next_ecscf, ROUTING) \
	X(as_emerg_track_session, ROUTING) \
	X(as_emerg_is_precluded, REQUEST_ROUTE)

/* The same for those that take one string, which may hold variables. */
#define TEXT_STEPS(X) \
	X(emergency_open_callback_window_for, ROUTING) \
	X(emergency_check_ue_as, REQUEST_ROUTE) \
	X(ecscf_set_location, ROUTING) \
	X(ecscf_prefer_psap, ROUTING) \
	X(scscf_emerg_is_contact, ANY_ROUTE) \
	X(scscf_emerg_is_registered, ANY_ROUTE) \
	X(scscf_emerg_associate, ROUTING) \
	X(scscf_emerg_find_user, ROUTING) \
	X(as_emerg_select_ecscf, ROUTING) \
	X(as_emerg_reply_380, ROUTING) \
	X(as_emerg_assert_tel, ROUTING)

/* And for those that take the name of a route, in which they go on later. */
#define ROUTE_STEPS(X) \
	X(emergency_resolve, ROUTING) \
	X(emergency_run_route, REQUEST_ROUTE) \
	X(ecscf_lookup, ROUTING) \
	X(lrf_await_keys, REQUEST_ROUTE) \
	X(lrf_lookup, ROUTING)

STEPS(EM_WRAPPERS)
TEXT_STEPS(EM_TEXT_WRAPPERS)
ROUTE_STEPS(EM_ROUTE_WRAPPERS)

static cmd_export_t commands[] = {
	STEPS(EM_COMMAND)
	TEXT_STEPS(EM_TEXT_COMMAND)
	ROUTE_STEPS(EM_ROUTE_COMMAND)
	{0}
};

static sr_kemi_t kemi_functions[] = {
	STEPS(EM_KEMI)
	TEXT_STEPS(EM_TEXT_KEMI)
	ROUTE_STEPS(EM_TEXT_KEMI)
	{.func = NULL}
};

static pv_export_t variables[] = {
	{.name = str_init("emergency"), .type = PVT_OTHER,
			.getf = em_variable_get, .parse_name = em_variable_parse_name},
	{.getf = NULL}
};

#define RPC(name, flags, text) \
	{"emergency_ims." #name, em_rpc_##name, (const char *[]){text, NULL}, flags}

static rpc_export_t rpc_commands[] = {
	RPC(reload, 0, "Load the tables again; after an error the old ones stay. "
			"With the argument force, also if they have shrunk."),
	RPC(status, 0, "The tables in force: digest, counts, size and load time."),
	RPC(route, 0, "Dry run. Arguments: position=lat,lon[,radius] "
			"address=country=..;A1=.. cell=lte:mcc-mnc-area-cell service=.. "
			"caller=.."),
	RPC(psaps, RET_ARRAY, "State and figures of every PSAP, or of one id or URI."),
	RPC(keys, RET_ARRAY, "The LRF's pools of keys, and how many are in use."),
	RPC(subscriptions, RET_ARRAY, "The E-CSCFs whose dialogs the LRF follows."),
	RPC(subscribers, RET_ARRAY, "The LRFs that follow this E-CSCF's dialogs."),
	RPC(names, RET_ARRAY, "The next hops that have names, and their addresses."),
	RPC(disable, 0, "Take a PSAP or a gateway out of service. Arguments: its id "
			"or URI, and optionally a start and an end, such as now 2h."),
	RPC(enable, 0, "End or cancel the windows of this id or URI; with a time, "
			"only those that include it."),
	{0}
};

/* clang-format on */

static bool init_node(void)
{
	if(em_tm_bind() < 0 || !em_settings_check() || em_counters_init() < 0)
		return false;
	em_state_init();
	return em_secret_init() && em_log_queue_init() && em_admission_init()
		   && em_stateless_init();
}

static bool init_next_hops(void)
{
	if(!em_transaction_init() || !em_names_init() || !em_transport_init()
			|| !em_tls_name_init())
		return false;
	em_next_hops_adopt("bgcf_uri", em_settings.bgcf_uri);
	em_next_hops_adopt("ibcf_uri", em_settings.ibcf_uri);
	em_next_hops_adopt("next_hops", em_settings.next_hops);
	em_probes_init();
	return em_health_init() == 0;
}

static bool init_operations(void)
{
	return em_maintenance_init() && em_maintenance_restore()
		   && em_ring_time_init() && em_scrape_init();
}

static bool init_shared(void)
{
	return init_node() && init_next_hops() && em_snapshot_init() == 0
		   && em_detect_init() == 0 && em_refusal_init()
		   && em_record_route_init() && em_ends_init() && em_moves_init()
		   && init_operations();
}

static bool bind_shared(void)
{
	em_holes_make();
	em_store_bind();
	return em_setting_require(
			!em_settings.callback_window || em_store_is_ready(),
			"callback_window", "needs the table that htable names");
}

static const em_module_part_t shared = {
		.parameters = em_parameters, .init = init_shared, .bind = bind_shared};
static const em_module_part_t lookups = {.parameters = em_lookup_parameters};
static const em_module_part_t *const parts[] = {&shared, &lookups,
		&em_shedding_part, &em_pcscf_part, &em_ecscf_part,
		&em_ecscf_notifier_part, &em_scscf_part, &em_as_part, &em_lrf_part,
		&em_lrf_server_part, &em_lrf_subscriber_part};

/* Filled from the parts, before Kamailio reads it. */
static param_export_t parameters[MAX_PARAMETERS + 1];

static bool gather_parameters(void)
{
	size_t count = 0;

	for(size_t i = 0; i < EM_COUNT(parts); i++) {
		for(const param_export_t *p = parts[i]->parameters; p->name; p++) {
			if(count == MAX_PARAMETERS)
				return false;
			parameters[count++] = *p;
		}
	}
	return true;
}

static int mod_init(void)
{
	for(size_t i = 0; i < EM_COUNT(parts); i++)
		if(parts[i]->init && !parts[i]->init())
			return -1;
	em_resolver_init();
	return 0;
}

static int fork_processes(void)
{
	if(em_log_queue_fork() < 0 || em_resolver_fork() < 0 || em_probes_fork() < 0
			|| em_moves_fork() < 0 || em_scrape_fork() < 0)
		return -1;
	for(size_t i = 0; i < EM_COUNT(parts); i++)
		if(parts[i]->fork && parts[i]->fork() < 0)
			return -1;
	return em_lookup_fork();
}

/* PROC_INIT comes before the fork and after every module's mod_init, so the
 * order of the loadmodule lines does not matter. */
static int child_init(int rank)
{
	if(em_maintenance_child_init(rank) < 0)
		return -1;
	if(rank == PROC_MAIN)
		return fork_processes();
	if(rank != PROC_INIT)
		return 0;
	for(size_t i = 0; i < EM_COUNT(parts); i++)
		if(parts[i]->bind && !parts[i]->bind())
			return -1;
	return 0;
}

struct module_exports exports = {
		.name = "emergency_ims",
		.dlflags = DEFAULT_DLFLAGS,
		.cmds = commands,
		.params = parameters,
		.rpc_methods = rpc_commands,
		.pv_items = variables,
		.response_f = em_ecscf_on_any_reply,
		.init_mod_f = mod_init,
		.init_child_f = child_init,
};

int mod_register(char *path, int *dlflags, void *unused1, void *unused2)
{
	(void)path;
	(void)dlflags;
	(void)unused1;
	(void)unused2;
	return gather_parameters() ? sr_kemi_modules_add(kemi_functions) : -1;
}
