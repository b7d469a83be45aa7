/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "settings.h"

#include "../routing/order.h"
#include "../sip/header.h"
#include "../sip/uri.h"

#include <limits.h>

#define MAX_TIMEOUT_MS 600000
#define MIN_TIMEOUT_MS 100 /* tm's clock ticks 16 times a second */
#define MAX_WINDOW_S (7 * 24 * 60 * 60)
#define MIN_SECRET 16
#define UNSET (-1)

em_settings_t em_settings = {
		.data_dir = "",
		.db_url = "",
		.db_prefix = "emergency_",
		.psap_id_property = "",
		.code_page = "",
		.default_psap = "",
		.default_delivery = "",
		.lookup_delivery = "",
		.source_order = "",
		.geolocation_routing = "",
		.max_radius = UNSET,
		.max_distance = UNSET,
		.max_cell_age = UNSET,
		.bgcf_uri = "",
		.ibcf_uri = "",
		.default_number = "112",
		.next_hops = "",
		.state_dir = "",
		.secret = "",
		.htable = "emergency_ims",
		.dialog_lifetime = 12 * 60 * 60,
		.event_callback = "",
};

static int add_next_hops(modparam_t type, void *uris)
{
	static em_buf_t all = {.alloc = &em_pkg_alloc};

	(void)type;
	em_buf_printf(&all, "%s,", (const char *)uris);
	em_settings.next_hops = all.s;
	return all.failed ? -1 : 0;
}

/* clang-format off */
const param_export_t em_parameters[] = {
	EM_TEXT(em_settings, data_dir),
	EM_TEXT(em_settings, db_url),
	EM_TEXT(em_settings, db_prefix),
	EM_TEXT(em_settings, psap_id_property),
	EM_TEXT(em_settings, code_page),
	EM_TEXT(em_settings, default_psap),
	EM_TEXT(em_settings, default_delivery),
	EM_TEXT(em_settings, lookup_delivery),
	EM_NUMBER(em_settings, retry_plainer),
	EM_TEXT(em_settings, default_number),
	EM_TEXT(em_settings, source_order),
	EM_TEXT(em_settings, geolocation_routing),
	EM_NUMBER(em_settings, max_radius),
	EM_NUMBER(em_settings, max_distance),
	EM_NUMBER(em_settings, max_cell_age),
	EM_TEXT(em_settings, bgcf_uri),
	EM_TEXT(em_settings, ibcf_uri),
	EM_NUMBER(em_settings, silence_timeout),
	EM_NUMBER(em_settings, ring_timeout),
	EM_NUMBER(em_settings, probe_interval),
	EM_NUMBER(em_settings, keep_passed_over),
	EM_NUMBER(em_settings, answer_timeout),
	EM_NUMBER(em_settings, tcp_timeout),
	EM_NUMBER(em_settings, give_up_timeout),
	EM_NUMBER(em_settings, default_within),
	EM_NUMBER(em_settings, dns_timeout),
	{"next_hops", PARAM_STRING | PARAM_USE_FUNC, add_next_hops},
	EM_TEXT(em_settings, state_dir),
	EM_NUMBER(em_settings, start_without_tables),
	EM_TEXT(em_settings, secret),
	EM_NUMBER(em_settings, boot_secret),
	EM_NUMBER(em_settings, max_shrink),
	EM_NUMBER(em_settings, log_queue),
	EM_NUMBER(em_settings, source_share),
	EM_TEXT(em_settings, htable),
	EM_NUMBER(em_settings, dialog_lifetime),
	EM_NUMBER(em_settings, callback_window),
	EM_NUMBER(em_settings, audit_identity),
	EM_NUMBER(em_settings, audit_location),
	EM_TEXT(em_settings, event_callback),
	{0}
};
/* clang-format on */

em_psap_t em_default_psap(void)
{
	em_psap_t psap = {.id = EM_SPAN("default"),
			.uri = em_span_z(em_settings.default_psap),
			.name = EM_NO_SPAN,
			.has_delivery = *em_settings.default_delivery};

	em_delivery_parse(em_span_z(em_settings.default_delivery), &psap.delivery);
	return psap;
}

bool em_setting_require(bool valid, const char *name, const char *expected)
{
	if(!valid)
		LM_ERR("parameter %s: %s\n", name, expected);
	return valid;
}

bool em_setting_in_range(const char *name, int value, int min, int max)
{
	if(value >= min && value <= max)
		return true;
	LM_ERR("parameter %s: %d is not between %d and %d\n", name, value, min,
			max);
	return false;
}

static bool is_tel(const char *uri)
{
	em_span_t text = em_span_z(uri);

	return em_span_take(&text, "tel:");
}

bool em_setting_is_sip_uri(const char *name, const char *value)
{
	if(!*value || (em_uri_is_routable(em_span_z(value)) && !is_tel(value)))
		return true;
	LM_ERR("parameter %s: \"%s\" is not a sip or sips URI\n", name, value);
	return false;
}

bool em_setting_is_token(const char *name, const char *value)
{
	for(const char *c = value; *c; c++) {
		if(em_is_alpha(*c) || em_is_digit(*c) || strchr("-._:[]", *c))
			continue;
		LM_ERR("parameter %s: '%c' is not allowed in \"%s\"\n", name, *c,
				value);
		return false;
	}
	return true;
}

/* RFC 7135 3 */
bool em_setting_is_esnet(const char *name, const char *value)
{
	const em_span_t levels = EM_SPAN("esnet.0,esnet.1,esnet.2,esnet.3,esnet.4");

	return em_setting_require(!*value || em_list_has(levels, em_span_z(value)),
			name, "must be one of esnet.0 to esnet.4");
}

bool em_setting_is_timeout(const char *name, int ms)
{
	return ms == 0
		   || em_setting_in_range(name, ms, MIN_TIMEOUT_MS, MAX_TIMEOUT_MS);
}

bool em_setting_is_paced(const char *name, int ms)
{
	return em_setting_is_timeout(name, ms)
		   && em_setting_require(!ms || em_settings.keep_passed_over, name,
				   "needs keep_passed_over");
}

bool em_setting_is_secret(const char *name, const char *value)
{
	return em_setting_require(!*value || strlen(value) >= MIN_SECRET, name,
			"must have at least 16 characters");
}

bool em_setting_are_sip_uris(const char *name, const char *list)
{
	em_span_t rest = em_span_z(list);
	size_t count = 0;
	bool ok = true;

	for(em_span_t uri; em_list_next(&rest, ',', &uri); count++)
		ok &= em_uri_is_routable(uri) && !em_span_take(&uri, "tel:");
	return em_setting_require(ok && count < EM_MAX_TARGETS, name,
			"must be up to 15 sip or sips URIs, with commas between");
}

static bool check_decision(em_settings_t *s)
{
	em_error_t error;
	bool ok = true;

	s->policy = em_policy_default();
	if(*s->source_order
			&& em_policy_set_order(
					   &s->policy, em_span_z(s->source_order), &error)
					   < 0)
		ok = em_setting_require(false, "source_order", error.text);
	if(*s->geolocation_routing
			&& em_policy_set_routing(
					   &s->policy, em_span_z(s->geolocation_routing), &error)
					   < 0)
		ok = em_setting_require(false, "geolocation_routing", error.text);
	if(s->max_radius != UNSET) {
		ok &= em_setting_in_range("max_radius", s->max_radius, 0, INT_MAX);
		s->policy.max_radius_m = s->max_radius;
	}
	if(s->max_distance != UNSET) {
		ok &= em_setting_in_range(
				"max_distance", s->max_distance, 0, EM_MAX_DISTANCE_M);
		s->policy.max_distance_m = s->max_distance;
	}
	if(s->max_cell_age != UNSET) {
		ok &= em_setting_in_range("max_cell_age", s->max_cell_age, 0, INT_MAX);
		s->policy.max_cell_age_s = (uint32_t)s->max_cell_age;
	}
	return ok;
}

static bool check_default_psap(const em_settings_t *s)
{
	return em_setting_require(em_uri_is_routable(em_span_z(s->default_psap)),
				   "default_psap", "must be set to a sip, sips or tel URI")
		   && em_setting_require(!is_tel(s->default_psap) || *s->bgcf_uri,
				   "default_psap", "a tel URI needs bgcf_uri");
}

static bool is_delivery(const char *name, const char *value)
{
	em_delivery_t delivery;

	return em_setting_require(em_delivery_parse(em_span_z(value), &delivery),
			name, "must be ims, sip or plain");
}

static bool check_next_hops(const em_settings_t *s)
{
	bool ok = check_default_psap(s);

	ok &= is_delivery("default_delivery", s->default_delivery);
	ok &= is_delivery("lookup_delivery", s->lookup_delivery);
	ok &= em_setting_is_sip_uri("bgcf_uri", s->bgcf_uri);
	ok &= em_setting_is_sip_uri("ibcf_uri", s->ibcf_uri);
	ok &= em_setting_is_timeout("silence_timeout", s->silence_timeout);
	ok &= em_setting_is_timeout("ring_timeout", s->ring_timeout);
	ok &= em_setting_is_paced("answer_timeout", s->answer_timeout);
	ok &= em_setting_is_paced("tcp_timeout", s->tcp_timeout);
	ok &= em_setting_is_paced("give_up_timeout", s->give_up_timeout);
	ok &= em_setting_is_timeout("default_within", s->default_within);
	ok &= em_setting_is_timeout("dns_timeout", s->dns_timeout);
	ok &= em_setting_are_sip_uris("next_hops", s->next_hops);
	ok &= em_setting_in_range("probe_interval", s->probe_interval, 0, 3600);
	return ok;
}

bool em_settings_check(void)
{
	const em_settings_t *s = &em_settings;
	bool ok = check_decision(&em_settings);
	em_number_t number;

	ok &= check_next_hops(s);
	ok &= em_setting_is_secret("secret", s->secret);
	ok &= em_setting_in_range("max_shrink", s->max_shrink, 0, 100);
	ok &= em_setting_in_range("source_share", s->source_share, 0, 100);
	ok &= em_setting_require(
			em_number_parse(em_span_z(s->default_number), &number),
			"default_number", "must be a telephone number");
	ok &= em_setting_in_range(
			"dialog_lifetime", s->dialog_lifetime, 1, EM_LONGEST_SESSION);
	ok &= em_setting_in_range(
			"callback_window", s->callback_window, 0, MAX_WINDOW_S);
	return ok;
}
