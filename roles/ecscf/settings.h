/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The E-CSCF's own parameters; doc/reference.md describes each. */
#ifndef EM_ECSCF_SETTINGS_H
#define EM_ECSCF_SETTINGS_H

#include "../../glue/settings.h"

#define EM_SHORTEST_SESSION 90 /* seconds; RFC 4028 section 5 */

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	const char *test_psap;
	int add_location;
	const char *lrf_uri;
	const char *lrf_headers;
	const char *loc_src;
	const char *eatf_uri;
	const char *eatf_return_uri;
	int lrf_timeout;
	int eatf_timeout;
	int failover_on_6xx;
	int edit_late_answers;
	const char *refused_methods;
	const char *pai_domain;
	const char *ioi;
	const char *asserted_service;
	const char *callback_uri;
	int mark_cpc;
	const char *oli;
	int suppress_identity;
	int suppress_location;
	int session_expires;
} em_ecscf_settings_t;

extern em_ecscf_settings_t em_ecscf_settings;
extern const param_export_t em_ecscf_parameters[];

/* Logs every mistake, by the parameter's name. */
bool em_ecscf_settings_check(void);

#endif
