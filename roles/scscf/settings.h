/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The S-CSCF's parameters; doc/reference.md describes each. */
#ifndef EM_SCSCF_SETTINGS_H
#define EM_SCSCF_SETTINGS_H

#include "../../glue/part.h"

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	const char *usrloc_table;
	int sos_min_expires;
	int sos_max_expires;
	const char *callback_sources;
	const char *callback_psaps;
	int callback_unmarked;
} em_scscf_settings_t;

extern em_scscf_settings_t em_scscf_settings;
extern const param_export_t em_scscf_parameters[];

/* Logs every mistake, by the parameter's name. */
bool em_scscf_settings_check(void);

#endif
