/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module parameters; doc/reference.md describes each. */
#ifndef EM_GLUE_SETTINGS_H
#define EM_GLUE_SETTINGS_H

#include "../routing/decision.h"

#define EM_SHORTEST_SESSION 90     /* seconds; RFC 4028 section 5 */
#define EM_LONGEST_SESSION 2592000 /* 30 days */

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	/* Tables and the decision */
	const char *data_dir;
	const char *psap_id_property;
	const char *code_page;
	const char *default_psap;
	const char *source_order;
	const char *geolocation_routing;
	int max_radius;
	int max_cell_age;
	em_policy_t policy; /* made from the four above */

	/* Next hops, and their time-outs in milliseconds */
	const char *bgcf_uri;
	const char *ibcf_uri;
	const char *lrf_uri;
	const char *lrf_headers;
	const char *loc_src;
	const char *eatf_uri;
	const char *eatf_return_uri;
	int silence_timeout;
	int ring_timeout;
	int lrf_timeout;
	int eatf_timeout;
	int probe_interval;

	/* Operator policy */
	const char *refused_methods;
	const char *default_number;
	const char *pai_domain;
	const char *ioi;
	const char *asserted_service;
	const char *callback_uri;
	int mark_cpc;
	const char *oli;
	int suppress_identity;
	int suppress_location;
	int session_expires;

	/* State and reporting */
	const char *htable;
	int dialog_lifetime;
	int audit_identity;
	int audit_location;
	const char *event_callback;
} em_settings_t;

extern em_settings_t em_settings;

/* default_psap, with the id "default". */
em_psap_t em_default_psap(void);

/* Logs every mistake, by the parameter's name. */
bool em_settings_check(void);

/* Each returns false after logging what is wrong with the parameter. */
bool em_setting_require(bool valid, const char *name, const char *expected);
bool em_setting_in_range(const char *name, int value, int min, int max);
/* These accept "not set". */
bool em_setting_is_sip_uri(const char *name, const char *value);
bool em_setting_is_token(const char *name, const char *value);
bool em_setting_is_esnet(const char *name, const char *value);

#endif
