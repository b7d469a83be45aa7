/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A caller whom two sets of tables send to different places. */
#ifndef EM_TOOL_MOVE_H
#define EM_TOOL_MOVE_H

#include "output.h"

/* A PSAP of the old tables and one of the new; NULL is default_psap. */
typedef struct
{
	const em_psap_t *from, *to;
} em_move_t;

/* Another PSAP, or the same at another URI. To add gateways, or only to remove
 * some, moves no caller. */
bool em_move_is_change(em_move_t move);
/* Fills in a change, which may be NULL, as "subject (service): a -> b". */
void em_move_describe(json_t *change, const char *subject,
		const em_service_t *service, em_move_t move);

#endif
