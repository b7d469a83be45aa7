/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a role, or a part that roles share, brings to the start-up. */
#ifndef EM_GLUE_PART_H
#define EM_GLUE_PART_H

#include "kamailio.h"

typedef struct
{
	const param_export_t *parameters; /* ended by {0} */
	/* These are optional, and log what is wrong by the parameter's name. */
	bool (*init)(void); /* in mod_init */
	bool (*bind)(void); /* after every module's mod_init, before the fork */
	int (*fork)(void);  /* starts its own processes; 0 or -1 */
} em_module_part_t;

/* clang-format off */
#define EM_TEXT(settings, name) {#name, PARAM_STRING, &(settings).name}
#define EM_NUMBER(settings, name) {#name, PARAM_INT, &(settings).name}
/* clang-format on */

#endif
