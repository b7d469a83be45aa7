/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "settings.h"

#include "../../location/servers.h"
#include "../settings.h"

#include <unistd.h>

#define MAX_LOOKUPS 7000 /* their pointers fit in a pipe */
#define MAX_TIMEOUT_MS 30000
#define MAX_CACHE_TIME_S (30 * 24 * 60 * 60)

em_lookup_settings_t em_lookup_settings = {
		.lost_url = "",
		.lost_servers = "",
		.lost_cache_time = 3600,
		.held_hosts = "",
		.lookup_timeout = 1000,
		.max_lookups = 2000,
		.lookup_ca_file = "",
		.lookup_cert_file = "",
		.lookup_key_file = "",
};

/* clang-format off */
const param_export_t em_lookup_parameters[] = {
	EM_TEXT(em_lookup_settings, lost_url),
	EM_TEXT(em_lookup_settings, lost_servers),
	EM_NUMBER(em_lookup_settings, lost_cache_time),
	EM_TEXT(em_lookup_settings, held_hosts),
	EM_NUMBER(em_lookup_settings, lookup_timeout),
	EM_NUMBER(em_lookup_settings, max_lookups),
	EM_TEXT(em_lookup_settings, lookup_ca_file),
	EM_TEXT(em_lookup_settings, lookup_cert_file),
	EM_TEXT(em_lookup_settings, lookup_key_file),
	{0}
};
/* clang-format on */

static bool check_servers(const em_lookup_settings_t *s)
{
	em_origin_t origin;
	bool ok = true;

	ok &= em_setting_require(
			!*s->lost_url || em_url_origin(em_span_z(s->lost_url), &origin),
			"lost_url", "must be an http or https URL without a user name");
	ok &= em_setting_require(em_servers_are_valid(em_span_z(s->lost_servers)),
			"lost_servers", "must be a list of URL or name=URL");
	ok &= em_setting_require(!*s->lost_servers || *s->lost_url, "lost_servers",
			"needs lost_url");
	ok &= em_setting_require(em_hosts_are_valid(em_span_z(s->held_hosts)),
			"held_hosts", "must be a list of [http://]host[:port]");
	return ok;
}

static bool is_file(const char *name, const char *path)
{
	return em_setting_require(
			!*path || access(path, R_OK) == 0, name, "the file cannot be read");
}

static bool check_tls(const em_lookup_settings_t *s)
{
	bool ok = is_file("lookup_ca_file", s->lookup_ca_file);

	ok &= is_file("lookup_cert_file", s->lookup_cert_file);
	ok &= is_file("lookup_key_file", s->lookup_key_file);
	ok &= em_setting_require(!*s->lookup_key_file || *s->lookup_cert_file,
			"lookup_key_file", "needs lookup_cert_file");
	return ok;
}

bool em_lookup_settings_check(void)
{
	const em_lookup_settings_t *s = &em_lookup_settings;
	bool ok = check_servers(s);

	ok &= check_tls(s);
	ok &= em_setting_in_range(
			"lost_cache_time", s->lost_cache_time, 0, MAX_CACHE_TIME_S);
	ok &= em_setting_in_range(
			"lookup_timeout", s->lookup_timeout, 1, MAX_TIMEOUT_MS);
	ok &= em_setting_in_range("max_lookups", s->max_lookups, 1, MAX_LOOKUPS);
	return ok;
}
