/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The addresses of next hops that have names. Calls only read them; the
 * resolver process keeps them fresh, and never takes one away for lack of an
 * answer. */
#ifndef EM_GLUE_NAMES_H
#define EM_GLUE_NAMES_H

#include "../sip/destination.h"

/* Why a name is known. Each kind outranks those before it. */
typedef enum
{
	EM_NAME_PASSING, /* from the Route or Contact of some request */
	EM_NAME_LEARNT,  /* of a PSAP that an LRF or a LoST server gave */
	EM_NAME_OF_TABLES,
	EM_NAME_OF_SETTINGS,
	EM_NAME_KINDS
} em_name_kind_t;

typedef enum
{
	EM_NAME_RESOLVED,
	EM_NAME_PENDING, /* first asked for less than dns_timeout ago */
	EM_NAME_UNRESOLVED
} em_name_state_t;

typedef struct
{
	em_name_t name;
	em_name_kind_t kind;
	em_destinations_t addresses; /* the last good answer */
	bool is_failing;
} em_known_name_t;

typedef struct
{
	em_destinations_t addresses;
	unsigned ttl_s;
	bool lacks_hosts; /* some that the SRV records name */
	bool is_guess; /* a NAPTR or SRV query failed: it may be the wrong host */
	bool is_from_srv;
} em_dns_answer_t;

/* Does nothing without dns_timeout; then none of the others may be called. */
bool em_names_init(void);
bool em_names_are_on(void);

/* Has the name resolved from now on. Never waits. addresses may be NULL. */
em_name_state_t em_names_ask(const em_name_t *name, em_name_kind_t kind,
		em_destinations_t *addresses);
/* Before the tables' names are asked for anew, so that withdrawn ones lapse. */
void em_names_release_tables(void);
/* Steps through all names, with *cursor from 0. Changes meanwhile may make it
 * skip or repeat one. */
bool em_names_next(size_t *cursor, em_known_name_t *known);
/* Gives a name that has no addresses those of an earlier run. */
void em_names_restore(const em_known_name_t *known);

/* For the resolver process. */

/* Can be read when a call has asked for a new name. */
int em_names_bell(void);
/* Up to `most` names that are due; they are not due again until answered. */
size_t em_names_take_due(em_name_t *names, size_t most, bool only_new);
/* True if the name's addresses have changed. */
bool em_names_answer(const em_name_t *name, const em_dns_answer_t *answer);

#endif
