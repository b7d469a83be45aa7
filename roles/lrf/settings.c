/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "settings.h"

#include "../../../../core/socket_info.h"

#include "../../location/servers.h"
#include "../../sip/header.h"

#define LOCATION_SOCKET "location"
#define MAX_RADIUS_M 1000000
#define MAX_URL 200
/* The tables hold no range, so these are about the most that each reaches. */
#define RADII                                                         \
	"geran=35000;utran=20000;lte=15000;nr=10000;area=50000;wlan=150;" \
	"dsl=500;eth=500;fiber=500;caller=100"

em_lrf_settings_t em_lrf_settings = {
		.lrf_ecscfs = "",
		.lrf_location = "",
		.location_url = "",
		.access_radius = "",
		.lrf_lookup_within = 1200,
		.lrf_learn_within = 500,
		.lrf_max_contacts_size = 12000,
		.lrf_call_lifetime = 2 * 60 * 60,
		.key_guard = 300,
		.key_share = "",
		.lrf_self = "",
		.lrf_peer = "",
		.shares = 1,
		.ioi = "",
};

/* clang-format off */
const param_export_t em_lrf_parameters[] = {
	EM_NUMBER(em_lrf_settings, lrf),
	EM_TEXT(em_lrf_settings, lrf_ecscfs),
	EM_TEXT(em_lrf_settings, lrf_location),
	EM_TEXT(em_lrf_settings, location_url),
	EM_TEXT(em_lrf_settings, access_radius),
	EM_NUMBER(em_lrf_settings, lrf_lookup_within),
	EM_NUMBER(em_lrf_settings, lrf_learn_within),
	EM_NUMBER(em_lrf_settings, lrf_max_contacts_size),
	EM_NUMBER(em_lrf_settings, lrf_call_lifetime),
	EM_NUMBER(em_lrf_settings, key_guard),
	EM_TEXT(em_lrf_settings, key_share),
	EM_TEXT(em_lrf_settings, lrf_self),
	EM_TEXT(em_lrf_settings, lrf_peer),
	{0}
};
/* clang-format on */

double em_lrf_radius(const char *kind)
{
	em_span_t value = EM_NO_SPAN;
	double metres = MAX_RADIUS_M;

	if(em_param_find(em_span_z(em_lrf_settings.access_radius), kind, &value)
			|| em_param_find(EM_SPAN(RADII), kind, &value))
		em_span_to_double(value, &metres);
	return metres;
}

static bool are_radii(em_span_t list)
{
	uint64_t metres;
	char kind[16];

	for(em_param_t item; em_param_next(&list, &item);)
		if(!em_span_copy(item.name, kind, sizeof(kind))
				|| !em_param_find(EM_SPAN(RADII), kind, NULL)
				|| !em_span_to_uint(item.value, 10, &metres) || !metres
				|| metres > MAX_RADIUS_M)
			return false;
	return true;
}

bool em_lrf_share_parse(em_span_t text, unsigned *share, unsigned *shares)
{
	uint64_t which;
	uint64_t count;

	if(!em_span_to_uint(em_span_cut(&text, '/'), 10, &which)
			|| !em_span_to_uint(text, 10, &count) || !which || which > count
			|| count > EM_MAX_SHARES)
		return false;
	*share = (unsigned)which - 1;
	*shares = (unsigned)count;
	return true;
}

/* Both nodes sort the same two names, and so need not talk to agree. */
static bool check_share(em_lrf_settings_t *s)
{
	if(*s->key_share)
		return em_setting_require(em_lrf_share_parse(em_span_z(s->key_share),
										  &s->share, &s->shares),
				"key_share", "must be like 1/2, with 8 shares at most");
	if(!*s->lrf_peer)
		return true;
	s->shares = 2;
	s->share = strcmp(s->lrf_self, s->lrf_peer) > 0;
	return em_setting_require(*s->lrf_self, "lrf_peer", "needs lrf_self");
}

static const char *url_of_socket(void)
{
	static char url[MAX_URL];
	str name = str_init(LOCATION_SOCKET);
	const struct socket_info *own = ksr_get_socket_by_name(&name);
	bool is_ipv6 = own && own->address.af == AF_INET6;

	if(!own || ip_addr_any((struct ip_addr *)&own->address))
		return "";
	(void)snprintf(url, sizeof(url), "%s://%s%s%s:%u",
			own->proto == PROTO_TLS ? "https" : "http", is_ipv6 ? "[" : "",
			ip_addr2a((struct ip_addr *)&own->address), is_ipv6 ? "]" : "",
			own->port_no);
	return url;
}

static bool is_base_url(const char *url)
{
	em_origin_t origin;

	return em_url_origin(em_span_z(url), &origin) && strlen(url) < MAX_URL
		   && !strpbrk(url, "<>\"?#, ");
}

static bool check_location(em_lrf_settings_t *s)
{
	em_span_t how = em_span_z(s->lrf_location);

	if(!*s->location_url)
		s->location_url = url_of_socket();
	s->conveyance = em_span_is(how, "value")       ? EM_CONVEY_VALUE
					: em_span_is(how, "reference") ? EM_CONVEY_REFERENCE
												   : EM_CONVEY_NOTHING;
	return em_setting_require(
				   s->conveyance || !how.len || em_span_is(how, "none"),
				   "lrf_location", "must be none, value or reference")
		   && em_setting_require(*s->location_url
										 ? is_base_url(s->location_url)
										 : s->conveyance != EM_CONVEY_REFERENCE,
				   "location_url",
				   "must be an http or https URL, unless a socket with an "
				   "address of its own is named \"" LOCATION_SOCKET "\"");
}

/* A parameter has one owner, and these are the E-CSCF's too. */
static void adopt_common(em_lrf_settings_t *s)
{
	const char *module = "emergency_ims";
	const char *const *ioi = em_foreign_parameter(module, "ioi", PARAM_STRING);
	const int *identity =
			em_foreign_parameter(module, "suppress_identity", PARAM_INT);
	const int *location =
			em_foreign_parameter(module, "suppress_location", PARAM_INT);

	s->ioi = ioi ? *ioi : "";
	s->suppress_identity = identity && *identity;
	s->suppress_location = location && *location;
}

bool em_lrf_settings_check(void)
{
	em_lrf_settings_t *s = &em_lrf_settings;
	bool ok = check_share(s);

	adopt_common(s);
	ok &= check_location(s);
	ok &= em_setting_are_sip_uris("lrf_ecscfs", s->lrf_ecscfs);
	ok &= em_setting_require(are_radii(em_span_z(s->access_radius)),
			"access_radius", "must be like lte=3000;wlan=50");
	ok &= em_setting_in_range("lrf_lookup_within", s->lrf_lookup_within,
			EM_LEAST_LOOKUP_MS, 30000);
	ok &= em_setting_in_range(
			"lrf_learn_within", s->lrf_learn_within, 0, 30000);
	ok &= em_setting_in_range(
			"lrf_max_contacts_size", s->lrf_max_contacts_size, 500, 50000);
	ok &= em_setting_in_range(
			"lrf_call_lifetime", s->lrf_call_lifetime, 1, EM_LONGEST_SESSION);
	ok &= em_setting_in_range("key_guard", s->key_guard, 0, EM_LONGEST_SESSION);
	return ok;
}
