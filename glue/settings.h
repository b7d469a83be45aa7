/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parameters that roles share; doc/reference.md describes each. */
#ifndef EM_GLUE_SETTINGS_H
#define EM_GLUE_SETTINGS_H

#include "../routing/decision.h"
#include "part.h"

#define EM_LONGEST_SESSION 2592000 /* 30 days */

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	/* Tables and the decision */
	const char *data_dir;
	const char *db_url, *db_prefix;
	const char *psap_id_property;
	const char *code_page;
	const char *default_psap;
	const char *default_delivery, *lookup_delivery;
	int retry_plainer;
	const char *default_number;
	const char *source_order;
	const char *geolocation_routing;
	int max_radius;
	int max_distance;
	int max_cell_age;
	em_policy_t policy; /* made from the five above */

	/* Next hops, and their time-outs in milliseconds */
	const char *bgcf_uri;
	const char *ibcf_uri;
	int silence_timeout;
	int ring_timeout;
	int keep_passed_over;
	int answer_timeout;
	int tcp_timeout;
	int give_up_timeout;
	int default_within;
	int dns_timeout;
	const char *next_hops;
	int probe_interval;

	/* The node */
	const char *state_dir;
	int start_without_tables;
	const char *secret;
	int boot_secret;
	int max_shrink;
	int log_queue;
	int source_share;

	/* State and reporting */
	const char *htable;
	int dialog_lifetime;
	int callback_window;
	int audit_identity;
	int audit_location;
	const char *event_callback;
} em_settings_t;

extern em_settings_t em_settings;
extern const param_export_t em_parameters[];

/* default_psap, with the id "default". */
em_psap_t em_default_psap(void);

/* Logs every mistake, by the parameter's name. */
bool em_settings_check(void);

/* Each returns false after logging what is wrong with the parameter. */
bool em_setting_require(bool valid, const char *name, const char *expected);
bool em_setting_in_range(const char *name, int value, int min, int max);
/* These accept "not set". */
bool em_setting_is_timeout(const char *name, int ms);
/* A time-out that only works with keep_passed_over. */
bool em_setting_is_paced(const char *name, int ms);
bool em_setting_is_secret(const char *name, const char *value);
bool em_setting_are_sip_uris(const char *name, const char *list);
bool em_setting_is_sip_uri(const char *name, const char *value);
bool em_setting_is_token(const char *name, const char *value);
bool em_setting_is_esnet(const char *name, const char *value);

#endif
