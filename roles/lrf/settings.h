/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LRF's parameters; doc/reference.md describes each. */
#ifndef EM_ROLES_LRF_SETTINGS_H
#define EM_ROLES_LRF_SETTINGS_H

#include "../../glue/settings.h"

#define EM_MAX_SHARES 8
#define EM_LEAST_LOOKUP_MS \
	300 /* more than the margin that a suspension takes */

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	int lrf;                /* the role is on */
	const char *lrf_ecscfs; /* URIs, with commas between */
	const char *lrf_location;
	const char *location_url; /* else made from the socket named "location" */
	const char *access_radius;
	int lrf_lookup_within; /* ms */
	int lrf_learn_within;  /* ms */
	int lrf_max_contacts_size;
	int lrf_call_lifetime; /* s */
	int key_guard;         /* s */
	const char *key_share;
	const char *lrf_self, *lrf_peer;

	/* Made from those. This node has the keys whose remainder, when they are
	 * divided by shares, is share. */
	unsigned share, shares;
	enum
	{
		EM_CONVEY_NOTHING,
		EM_CONVEY_VALUE,
		EM_CONVEY_REFERENCE
	} conveyance;
	/* The parameters of these names, which an E-CSCF has as well. */
	const char *ioi;
	bool suppress_identity, suppress_location;
} em_lrf_settings_t;

extern em_lrf_settings_t em_lrf_settings;
extern const param_export_t em_lrf_parameters[];

/* Logs every mistake, by the parameter's name. */
bool em_lrf_settings_check(void);
/* In metres, for a kind of access, "area" or "caller". */
double em_lrf_radius(const char *kind);
/* Reads "1/2" as share 0 of 2. */
bool em_lrf_share_parse(em_span_t text, unsigned *share, unsigned *shares);

#endif
