/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency_ims: IMS emergency calls (3GPP TS 24.229, TS 23.167). */
#include "../../core/kemi.h"
#include "../../core/mod_fix.h"
#include "../../core/sr_module.h"

#include "detect.h"
#include "ecscf.h"
#include "ecscf_lookup.h"
#include "glue/counters.h"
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
	X(is_emergency_register, ROUTING | BRANCH_ROUTE) \
	X(is_psap_callback, REQUEST_ROUTE) \
	X(emergency_open_callback_window, ROUTING) \
	X(emergency_check_ue, REQUEST_ROUTE) \
	X(scscf_emerg_is_deregister, ROUTING) \
	X(scscf_emerg_is_subscribe, ROUTING) \
	X(scscf_emerg_save, ROUTING) \
	X(scscf_emerg_lookup, ROUTING) \
	X(as_emerg_is_private, ROUTING) \
	X(as_emerg_is_roaming, ROUTING) \
	X(as_emerg_mark, ROUTING | BRANCH_ROUTE) \
	X(as_emerg_track_session, ROUTING) \
	X(as_emerg_is_precluded, REQUEST_ROUTE) \
	X(rewrite_emergency_pai, ONREPLY_ROUTE) \
	X(ecscf_method_allowed, REQUEST_ROUTE) \
	X(ecscf_route_eatf, ROUTING) \
	X(ecscf_route_lrf, ROUTING) \
	X(ecscf_select_psap, ROUTING) \
	X(ecscf_next_psap, ROUTING) \
	X(ecscf_charging, BOTH_WAYS) \
	X(ecscf_callback_number, ROUTING) \
	X(ecscf_mark_cpc, ROUTING) \
	X(ecscf_session_timer, REQUEST_ROUTE | ONREPLY_ROUTE) \
	X(ecscf_apply_privacy, BOTH_WAYS)

/* The same for those that take one string, which may hold variables. */
#define TEXT_STEPS(X) \
	X(emergency_open_callback_window_for, ROUTING) \
	X(emergency_check_ue_as, REQUEST_ROUTE) \
	X(scscf_emerg_is_contact, ANY_ROUTE) \
	X(scscf_emerg_is_registered, ANY_ROUTE) \
	X(as_emerg_assert_tel, ROUTING)

#define TEXT_WRAPPERS(name, routes) \
	static int w_##name(sip_msg_t *msg, char *argument, char *unused) \
	{ \
		str text; \
		(void)unused; \
		return fixup_get_svalue(msg, (gparam_t *)argument, &text) < 0 \
				? EM_MISSING : em_##name(msg, &text); \
	} \
	static int ki_##name(sip_msg_t *msg, str *text) \
	{ \
		return em_route_allows(msg, routes, #name) \
				? em_##name(msg, text) : EM_NO; \
	}
#define TEXT_COMMAND(name, routes) \
	{#name, w_##name, 1, fixup_spve_null, fixup_free_spve_null, routes},
#define KEMI_TEXT_STEP(name, routes) KEMI(name, ki_##name, SR_KEMIP_STR)

#define WRAPPERS(name, routes) \
	static int w_##name(sip_msg_t *msg, char *unused1, char *unused2) \
	{ \
		(void)unused1; \
		(void)unused2; \
		return em_##name(msg); \
	} \
	static int ki_##name(sip_msg_t *msg) \
	{ \
		return em_route_allows(msg, routes, #name) ? em_##name(msg) : EM_NO; \
	}
#define COMMAND(name, routes) {#name, w_##name, 0, NULL, NULL, routes},
#define KEMI(name, function, ...) \
	{str_init("emergency_ims"), str_init(#name), SR_KEMIP_INT, function, \
			{__VA_ARGS__}},
#define KEMI_STEP(name, routes) KEMI(name, ki_##name, SR_KEMIP_NONE)
#define KEMI_FUNCTION(name, ...) KEMI(name, em_##name, __VA_ARGS__)

STEPS(WRAPPERS)
TEXT_STEPS(TEXT_WRAPPERS)

static int ki_ecscf_lookup(sip_msg_t *msg, str *route)
{
	return em_route_allows(msg, ROUTING, "ecscf_lookup")
			? em_ecscf_lookup(msg, route) : EM_NO;
}

static cmd_export_t commands[] = {
	STEPS(COMMAND)
	{"ecscf_lookup", em_ecscf_lookup_command, 1, em_ecscf_lookup_fixup, NULL,
			ROUTING},
	TEXT_STEPS(TEXT_COMMAND)
	{0}
};

static sr_kemi_t kemi_functions[] = {
	STEPS(KEMI_STEP)
	KEMI(ecscf_lookup, ki_ecscf_lookup, SR_KEMIP_STR)
	TEXT_STEPS(KEMI_TEXT_STEP)
	{.func = NULL}
};

#define SCSCF(type, name) {#name, type, &em_scscf_settings.name}
#define TEXT(name) {#name, PARAM_STRING, &em_settings.name}
#define NUMBER(name) {#name, PARAM_INT, &em_settings.name}
#define LOOKUP(type, name) {#name, type, &em_lookup_settings.name}

static param_export_t parameters[] = {
	TEXT(data_dir),
	TEXT(psap_id_property),
	TEXT(code_page),
	TEXT(default_psap),
	TEXT(source_order),
	TEXT(geolocation_routing),
	NUMBER(max_radius),
	NUMBER(max_cell_age),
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
	TEXT(bgcf_uri),
	TEXT(ibcf_uri),
	TEXT(lrf_uri),
	TEXT(lrf_headers),
	TEXT(loc_src),
	TEXT(eatf_uri),
	TEXT(eatf_return_uri),
	NUMBER(silence_timeout),
	NUMBER(ring_timeout),
	NUMBER(lrf_timeout),
	NUMBER(eatf_timeout),
	NUMBER(probe_interval),
	LOOKUP(PARAM_STRING, lost_url),
	LOOKUP(PARAM_STRING, lost_servers),
	LOOKUP(PARAM_INT, lost_cache_time),
	LOOKUP(PARAM_STRING, held_hosts),
	LOOKUP(PARAM_INT, lookup_timeout),
	LOOKUP(PARAM_INT, max_lookups),
	LOOKUP(PARAM_STRING, lookup_ca_file),
	LOOKUP(PARAM_STRING, lookup_cert_file),
	LOOKUP(PARAM_STRING, lookup_key_file),
	TEXT(refused_methods),
	TEXT(default_number),
	TEXT(pai_domain),
	TEXT(ioi),
	TEXT(asserted_service),
	TEXT(callback_uri),
	NUMBER(mark_cpc),
	TEXT(oli),
	NUMBER(suppress_identity),
	NUMBER(suppress_location),
	NUMBER(session_expires),
	SCSCF(PARAM_STRING, usrloc_table),
	SCSCF(PARAM_INT, sos_min_expires),
	SCSCF(PARAM_INT, sos_max_expires),
	SCSCF(PARAM_STRING, home_networks),
	SCSCF(PARAM_STRING, as_priority),
	SCSCF(PARAM_STRING, callback_sources),
	SCSCF(PARAM_STRING, callback_psaps),
	SCSCF(PARAM_INT, callback_window),
	TEXT(htable),
	NUMBER(dialog_lifetime),
	NUMBER(audit_identity),
	NUMBER(audit_location),
	TEXT(event_callback),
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
	if(!em_scscf_check())
		return -1;
	if(em_tm_bind() < 0 || !em_settings_check() || em_counters_init() < 0
			|| em_health_init() < 0 || em_snapshot_init() < 0
			|| em_ecscf_lookup_init() < 0 || em_detect_init() < 0
			|| em_ecscf_charging_init() < 0)
		return -1;
	return em_pcscf_init() ? 0 : -1;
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
