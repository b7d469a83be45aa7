/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One call's questions to the HELD and LoST servers. */
#ifndef EM_GLUE_LOOKUP_CLIENT_H
#define EM_GLUE_LOOKUP_CLIENT_H

#include "../../location/lost.h"
#include "../../routing/decision.h"

/* It shares no memory with the call, which may end at any time. */
typedef struct
{
	em_service_t service;
	em_whereabouts_t where; /* HELD fills in its location */
	em_span_t held_url;     /* empty, or allowed */
	int64_t started_at;     /* em_clock_ms() */

	em_source_t place;    /* what LoST was asked about */
	em_mapping_t mapping; /* its uri is empty if LoST gave none */
	bool from_cache;
	em_error_t held_error, lost_error; /* empty unless that step failed */
} em_lookup_t;

typedef void em_lookup_done_t(em_lookup_t *lookup);

/* Whether there is a LoST server, and a place to ask it about. */
bool em_lookup_can_ask_lost(
		const em_service_t *service, const em_whereabouts_t *where);

/* These two are for the process that runs em_http_run(). */
bool em_lookup_client_init(int other_fd, em_lookup_done_t *done);
/* HELD, then LoST, each within lookup_timeout; then done, come what may. */
void em_lookup_client_start(em_lookup_t *lookup);

#endif
