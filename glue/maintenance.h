/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The windows in which the operator has taken PSAPs out of service. Calls see
 * only their effect, em_health_t.out_of_service, and take no lock. */
#ifndef EM_GLUE_MAINTENANCE_H
#define EM_GLUE_MAINTENANCE_H

#include "period.h"

typedef struct
{
	em_span_t name; /* a PSAP's id, or a gateway's URI */
	em_period_t period;
} em_outage_t;

/* It runs under the lock of the list, and must not wait. */
typedef bool (*em_outage_test_t)(const em_outage_t *outage, void *context);

/* After the first tables. Starts the timer that opens and closes windows. */
bool em_maintenance_init(void);

/* Keeps a copy, unless a window of that name includes it. */
int em_maintenance_add(const em_outage_t *outage, em_error_t *error);
/* Shows the windows to the test by their start, and removes those for which it
 * is true. Returns how many. */
size_t em_maintenance_sift(em_outage_test_t test, void *context);
/* Brings the PSAPs' states into line with the windows and the tables. */
void em_maintenance_apply(void);
/* The same, with the log lines and events. Not in mod_init. */
void em_maintenance_settle(void);

#endif
