/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The list of places that a call may be sent to, and their order. */
#ifndef EM_GLUE_TARGETS_H
#define EM_GLUE_TARGETS_H

#include "../routing/by_caller.h"
#include "call.h"

/* Only an INVITE gets a 100. For the rest, an E-CSCF's silence may be its own
 * search for a PSAP, and it gets this many times as long. */
#define EM_PATIENCE_WITHOUT_100 5

/* Moves the list to where it can hold EM_MAX_TARGETS, if memory allows. Earlier
 * pointers into it then show a stale copy. Appending may do so too. */
void em_targets_make_room(em_call_t *call);
/* Appends a copy; its text must outlive the call. NULL if the list is full or
 * has that URI already: no target is tried twice. */
em_target_t *em_targets_add(em_call_t *call, const em_target_t *target);

/* These append PSAPs, copy their text, and choose the next hop (24.229 5.11.2
 * steps 6 and 8). family is the network's: AF_INET, AF_INET6 or AF_UNSPEC. */

/* One that an LRF or a LoST server has named. uri must be routable. */
em_target_t *em_targets_add_named(
		em_call_t *call, em_span_t uri, em_span_t name, int family);
/* Decides from the tables; appends that PSAP, its fallbacks and the default. */
void em_targets_add_from_tables(em_call_t *call, int family,
		const em_caller_t *caller, em_decision_t *decision);
/* The script's choice, with its fallbacks if the tables know it. */
bool em_targets_add_preferred(em_call_t *call, int family);
/* Always succeeds: a place in the list is kept for it. */
em_target_t *em_targets_add_default(em_call_t *call, int family);
em_target_t em_default_target(int family);

/* "up", or why it would be skipped now. */
const char *em_target_state(const em_target_t *target);
/* The same for a row of the tables, and a call that it is meant for. */
const char *em_gateway_state(const em_psap_t *gateway);
/* The best target not yet tried, or NULL. Those that look dead or are off duty
 * come last, but they do come. */
const em_target_t *em_targets_best(const em_call_t *call);
/* The same, and counts it as tried. */
em_target_t *em_targets_take(em_call_t *call);
/* default_psap, under whatever id, or NULL if it has been tried. */
const em_target_t *em_targets_untried_default(const em_call_t *call);
/* Takes an untried target out of turn. */
em_target_t *em_targets_take_this(em_call_t *call, const em_target_t *target);
/* Whether an untried target looks alive. */
bool em_targets_have_alternative(const em_call_t *call);

/* The target to which tm sent that branch, or NULL. */
em_target_t *em_target_of_branch(em_call_t *call, int branch);
/* Notes how its attempt ended, in the target and in its PSAP's figures. */
void em_target_record(em_target_t *target, int status);
/* Whether it is to be asked again, in a plainer form, after this refusal. */
bool em_target_wants_plainer(const em_target_t *target, int status);

#endif
