/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is known of each PSAP address: its state and its figures. Entries are
 * found by URI and never freed, so they outlast reloads and need no lock. */
#ifndef EM_GLUE_HEALTH_H
#define EM_GLUE_HEALTH_H

#include "../tables/tables.h"

typedef struct em_health
{
	struct em_health *next;
	em_span_t uri;
	em_span_t id;          /* of the first PSAP that had this URI */
	bool out_of_service;   /* the operator's word */
	bool down;             /* the probes' */
	bool is_listed;        /* in the tables */
	bool is_gateway;       /* one of several of its PSAP */
	bool has_siblings;     /* the same, while new tables are adopted */
	bool is_adopted;       /* in the tables, and reached directly */
	bool is_marked;        /* for maintenance.c, under its lock */
	const char *announced; /* the state that was last logged */
	bool probed;
	unsigned attempts, answered, failed;
} em_health_t;

int em_health_init(void);
/* Gives every PSAP of the tables an entry, and has its name resolved. One
 * process at a time. */
int em_health_adopt(const em_tables_t *tables);
void em_health_for_each(void (*visit)(em_health_t *psap));

/* NULL for an address that was never in the tables. */
em_health_t *em_health_find(em_span_t uri);
/* Logs the state and raises its event, if it has changed since the last time.
 */
void em_health_announce(em_health_t *psap);
/* Announces it too. */
void em_health_set_down(em_health_t *psap, bool down);
/* "up", "down" or "out-of-service". */
const char *em_health_state(const em_health_t *psap);

static inline bool em_health_is_available(const em_health_t *psap)
{
	return !psap || (!psap->out_of_service && !psap->down);
}

#endif
