/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parameters of HELD and LoST; doc/reference.md describes each. */
#ifndef EM_GLUE_LOOKUP_SETTINGS_H
#define EM_GLUE_LOOKUP_SETTINGS_H

#include "../part.h"

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	const char *lost_url;
	const char *lost_servers;
	int lost_cache_time;
	const char *held_hosts;
	int lookup_timeout;
	int max_lookups;
	const char *lookup_ca_file;
	const char *lookup_cert_file;
	const char *lookup_key_file;
} em_lookup_settings_t;

extern em_lookup_settings_t em_lookup_settings;
extern const param_export_t em_lookup_parameters[];

/* Logs every mistake, by the parameter's name. */
bool em_lookup_settings_check(void);

static inline bool em_lookup_is_on(void)
{
	return *em_lookup_settings.lost_url || *em_lookup_settings.held_hosts;
}

#endif
