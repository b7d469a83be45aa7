/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency_ims: IMS emergency calls (3GPP TS 24.229, TS 23.167). */
#include "../../core/sr_module.h"

#include "detect.h"
#include "ecscf.h"
#include "ecscf_lookup.h"
#include "glue/counters.h"
#include "glue/exports.h"
#include "glue/rpc.h"
#include "glue/settings.h"
#include "glue/snapshot.h"
#include "glue/store.h"
#include "glue/variable.h"
#include "pcscf.h"
#include "scscf.h"
#include "ue_check.h"

MODULE_VERSION

/* clang-format off */

/* REQUEST_ROUTE also stands for event routes, FAILURE_ROUTE for resumed ones. */
#define ROUTING (REQUEST_ROUTE | FAILURE_ROUTE)
#define BOTH_WAYS (ROUTING | ONREPLY_ROUTE)

/* The functions without arguments. Each is em_<name>() in C, and is exported
 * under its name to the native script and to KEMI alike. */
#define STEPS(X) \
	X(is_emergency_ruri, ROUTING | BRANCH_ROUTE) \
	X(is_emergency_register, ROUTING | BRANCH_ROUTE) \
	X(is_psap_callback, REQUEST_ROUTE) \
	X(emergency_open_callback_window, ROUTING) \
	X(emergency_check_ue, REQUEST_ROUTE) \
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
	X(rewrite_emergency_pai, ONREPLY_ROUTE) \
	X(scscf_emerg_is_deregister, ROUTING) \
	X(scscf_emerg_is_subscribe, ROUTING) \
	X(scscf_emerg_save, ROUTING) \
	X(scscf_emerg_lookup, ROUTING) \
	X(as_emerg_is_private, ROUTING) \
	X(as_emerg_is_roaming, ROUTING) \
	X(as_emerg_mark, ROUTING | BRANCH_ROUTE) \
	X(as_emerg_track_session, ROUTING) \
	X(as_emerg_is_precluded, REQUEST_ROUTE)

/* The same for those that take one string, which may hold variables. */
#define TEXT_STEPS(X) \
	X(emergency_open_callback_window_for, ROUTING) \
	X(emergency_check_ue_as, REQUEST_ROUTE) \
	X(scscf_emerg_is_contact, ANY_ROUTE) \
	X(scscf_emerg_is_registered, ANY_ROUTE) \
	X(as_emerg_assert_tel, ROUTING)

STEPS(EM_WRAPPERS)
TEXT_STEPS(EM_TEXT_WRAPPERS)
EM_KEMI_TEXT_WRAPPER(ecscf_lookup, ROUTING)

static cmd_export_t commands[] = {
	STEPS(EM_COMMAND)
	TEXT_STEPS(EM_TEXT_COMMAND)
	{"ecscf_lookup", em_ecscf_lookup_command, 1, em_ecscf_lookup_fixup, NULL,
			ROUTING},
	{0}
};

static sr_kemi_t kemi_functions[] = {
	STEPS(EM_KEMI)
	TEXT_STEPS(EM_TEXT_KEMI)
	EM_TEXT_KEMI(ecscf_lookup, ROUTING)
	{.func = NULL}
};

#define TEXT(settings, name) {#name, PARAM_STRING, &(settings).name}
#define NUMBER(settings, name) {#name, PARAM_INT, &(settings).name}

static param_export_t parameters[] = {
	TEXT(em_settings, data_dir),
	TEXT(em_settings, psap_id_property),
	TEXT(em_settings, code_page),
	TEXT(em_settings, default_psap),
	TEXT(em_settings, source_order),
	TEXT(em_settings, geolocation_routing),
	NUMBER(em_settings, max_radius),
	NUMBER(em_settings, max_cell_age),
	TEXT(em_settings, bgcf_uri),
	TEXT(em_settings, ibcf_uri),
	TEXT(em_settings, lrf_uri),
	TEXT(em_settings, lrf_headers),
	TEXT(em_settings, loc_src),
	TEXT(em_settings, eatf_uri),
	TEXT(em_settings, eatf_return_uri),
	NUMBER(em_settings, silence_timeout),
	NUMBER(em_settings, ring_timeout),
	NUMBER(em_settings, lrf_timeout),
	NUMBER(em_settings, eatf_timeout),
	NUMBER(em_settings, probe_interval),
	TEXT(em_settings, refused_methods),
	TEXT(em_settings, default_number),
	TEXT(em_settings, pai_domain),
	TEXT(em_settings, ioi),
	TEXT(em_settings, asserted_service),
	TEXT(em_settings, callback_uri),
	NUMBER(em_settings, mark_cpc),
	TEXT(em_settings, oli),
	NUMBER(em_settings, suppress_identity),
	NUMBER(em_settings, suppress_location),
	NUMBER(em_settings, session_expires),
	TEXT(em_settings, htable),
	NUMBER(em_settings, dialog_lifetime),
	NUMBER(em_settings, audit_identity),
	NUMBER(em_settings, audit_location),
	TEXT(em_settings, event_callback),

	TEXT(em_lookup_settings, lost_url),
	TEXT(em_lookup_settings, lost_servers),
	NUMBER(em_lookup_settings, lost_cache_time),
	TEXT(em_lookup_settings, held_hosts),
	NUMBER(em_lookup_settings, lookup_timeout),
	NUMBER(em_lookup_settings, max_lookups),
	TEXT(em_lookup_settings, lookup_ca_file),
	TEXT(em_lookup_settings, lookup_cert_file),
	TEXT(em_lookup_settings, lookup_key_file),

	{"pcscf_ecscfs", PARAM_STRING, &em_pcscf_settings.ecscfs},
	{"pcscf_ecscf_set", PARAM_INT, &em_pcscf_settings.ecscf_set},
	{"pcscf_silence_timeout", PARAM_INT, &em_pcscf_settings.silence_timeout},
	{"pcscf_ring_timeout", PARAM_INT, &em_pcscf_settings.ring_timeout},
	{"pcscf_uri", PARAM_STRING, &em_pcscf_settings.uri},
	{"pcscf_secret", PARAM_STRING, &em_pcscf_settings.secret},
	{"pcscf_plmns", PARAM_STRING, &em_pcscf_settings.plmns},
	{"pcscf_unregistered", PARAM_INT, &em_pcscf_settings.unregistered},
	{"pcscf_priority", PARAM_STRING, &em_pcscf_settings.priority},
	{"pcscf_reason", PARAM_STRING, &em_pcscf_settings.reason},
	{"pcscf_ask_registration", PARAM_INT, &em_pcscf_settings.ask_registration},

	TEXT(em_scscf_settings, usrloc_table),
	NUMBER(em_scscf_settings, sos_min_expires),
	NUMBER(em_scscf_settings, sos_max_expires),
	TEXT(em_scscf_settings, home_networks),
	TEXT(em_scscf_settings, as_priority),
	TEXT(em_scscf_settings, callback_sources),
	TEXT(em_scscf_settings, callback_psaps),
	NUMBER(em_scscf_settings, callback_window),
	{0}
};

static pv_export_t variables[] = {
	{.name = str_init("emergency"), .type = PVT_OTHER,
			.getf = em_variable_get, .parse_name = em_variable_parse_name},
	{.getf = NULL}
};

#define RPC(name, flags, text) \
	{"emergency_ims." #name, em_rpc_##name, (const char *[]){text, NULL}, flags}

static rpc_export_t rpc_commands[] = {
	RPC(reload, 0, "Load the tables again; after an error the old ones stay."),
	RPC(status, 0, "The tables in force: counts, size and load time."),
	RPC(route, 0, "Dry run. Arguments: position=lat,lon[,radius] "
			"address=country=..;A1=.. cell=lte:mcc-mnc-area-cell service=.."),
	RPC(psaps, RET_ARRAY, "State and figures of every PSAP, or of one id."),
	RPC(disable, 0, "Take the PSAP with this id out of service."),
	RPC(enable, 0, "Put the PSAP with this id back in service."),
	{0}
};

/* clang-format on */

static int mod_init(void)
{
	if(em_tm_bind() < 0 || !em_settings_check() || !em_scscf_check())
		return -1;
	if(em_counters_init() < 0 || em_health_init() < 0 || em_snapshot_init() < 0)
		return -1;
	if(em_detect_init() < 0 || em_ecscf_charging_init() < 0
			|| em_ecscf_lookup_init() < 0 || !em_pcscf_init())
		return -1;
	return 0;
}

/* PROC_INIT comes before the fork and after every module's mod_init, so the
 * order of the loadmodule lines does not matter. */
static int child_init(int rank)
{
	if(rank == PROC_MAIN)
		return em_lookup_fork();
	if(rank != PROC_INIT)
		return 0;
	em_store_bind();
	if(!em_scscf_bind())
		return -1;
	em_health_update_probes();
	return em_ecscf_privacy_check() ? 0 : -1;
}

struct module_exports exports = {
		.name = "emergency_ims",
		.dlflags = DEFAULT_DLFLAGS,
		.cmds = commands,
		.params = parameters,
		.rpc_methods = rpc_commands,
		.pv_items = variables,
		.init_mod_f = mod_init,
		.init_child_f = child_init,
};

int mod_register(char *path, int *dlflags, void *unused1, void *unused2)
{
	(void)path;
	(void)dlflags;
	(void)unused1;
	(void)unused2;
	return sr_kemi_modules_add(kemi_functions);
}
