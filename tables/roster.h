/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The calls that a gateway of a PSAP takes, where its row limits them. */
#ifndef EM_TABLES_ROSTER_H
#define EM_TABLES_ROSTER_H

#include "../sip/service.h"
#include "hours.h"

typedef struct em_roster
{
	const em_service_t *service;
	int64_t effective, expire;
	const em_hours_t *hours; /* NULL: day and night */
} em_roster_t;

#endif
