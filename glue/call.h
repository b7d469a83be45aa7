/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The state of one emergency transaction. It hangs on an xavp, which tm moves
 * to the transaction and shows again in reply, failure and resumed routes. */
#ifndef EM_GLUE_CALL_H
#define EM_GLUE_CALL_H

#include "../routing/decision.h"
#include "../routing/dialled.h"
#include "../routing/order.h"
#include "../sip/destination.h"
#include "health.h"
#include "message.h"

#define EM_FEW_TARGETS 4 /* a PSAP, two fallbacks and default_psap */

typedef struct
{
	em_hop_t hop;
	em_span_t id;
	em_span_t uri;
	em_span_t name;
	em_delivery_t delivery;
	bool in_pstn;
	bool is_default;
	em_duty_t duty;
	size_t rank; /* its place in the list before any was tried */
	/* What the LRF embedded in its Contact: headers, and a typed body. */
	em_span_t embedded;
	em_message_t content;
	em_health_t *health; /* NULL if the tables do not know it */
	/* How long to wait for any reply, and then for an 18x; 0 is tm's time. */
	int silence_ms, ring_ms;
	int last_silence_ms; /* unless 0, that of its last address */
	int answer_ms; /* then for its answer, before another is called as well */
	em_span_t way_back; /* a second Route, behind its own */
	bool is_in_route;   /* the request's own Route leads to it */

	/* Once it has been tried: an attempt has a branch for each address. */
	int first_branch, latest_branch;
	int status;
	const em_destination_t *addresses; /* NULL unless we resolved a name */
	uint8_t address_count, addresses_tried;
	enum
	{
		EM_NEXT_TARGET,
		EM_NEXT_AWAIT_NAME,
		EM_NEXT_ADDRESS,
		EM_NEXT_OVER_UDP,
		EM_NEXT_PLAINER
	} next;
} em_target_t;

typedef enum
{
	EM_HEARD_NOTHING,
	EM_HEARD_TRYING,
	EM_HEARD_RINGING
} em_heard_t;

typedef struct
{
	/* By em_clock_ms(). Kamailio's ticks stand still while its timer process is
	 * busy, and then jump. */
	int64_t since; /* when it was sent, or when `heard` last changed */
	uint8_t heard;
	bool may_use_tcp; /* in place of UDP, if the request is large */
} em_branch_t;

/* What the E-CSCF remembers for the whole dialog. */
typedef struct
{
	em_number_t number; /* for P-Asserted-Identity in replies */
	em_hop_t hop;
	em_delivery_t delivery;
	em_span_t charging_vector; /* empty unless ecscf_charging() ran */
	em_span_t charging_addresses;
	em_span_t term_ioi;
	bool hide_identity;
	bool hide_location;
	em_span_t hidden_from;
	em_span_t hidden_contact;
} em_session_t;

/* The tables that a call was decided on, and what they lacked. */
typedef struct
{
	uint64_t digest;
	unsigned generation; /* 0: none were consulted */
	const char *origin;
	em_span_t unknown_cell, unknown_address; /* only with audit_location */
} em_basis_t;

typedef struct em_call em_call_t;

/* What a role does as tm works through the transaction. Each is optional. */
typedef struct
{
	/* An attempt at this target is about to start. */
	void (*begin)(
			sip_msg_t *request, em_call_t *call, const em_target_t *target);
	/* Edits one attempt, starting from the request as it was received. */
	void (*edit_attempt)(
			em_edit_t *edit, em_call_t *call, const em_target_t *target);
	/* A reply of 101 to 299 from this target is about to go upstream. */
	void (*progress)(em_call_t *call, const em_target_t *target);
	/* After the finish, a 2xx goes upstream: a repeated one, or another's. */
	void (*late_answer)(const em_call_t *call, const em_target_t *target);
	/* Once. Status 0: no reply went through tm. target may be NULL. */
	void (*finish)(em_call_t *call, const em_target_t *target, int status);
} em_role_t;

struct em_call
{
	em_span_t call_id;
	em_span_t caller_tag;
	em_span_t method;
	em_span_t caller; /* the first P-Asserted-Identity */
	em_span_t ruri;
	bool in_dialog;
	bool from_psap; /* an in-dialog request that travels upstream */
	em_dialled_t dialled;
	/* Where the request says that the caller is. It is stored only for a call
	 * that has been opened: see em_call_edit_where(). */
	const em_whereabouts_t *where;
	/* What the script or callers.csv says of that, or NULL. */
	const em_location_t *own_location;
	em_span_t preferred;   /* by the script: a PSAP's id, or a URI */
	em_span_t test_result; /* once a test call has been decided */
	em_span_t ue_faults;   /* from emergency_check_ue() */

	bool looked_up;     /* ecscf_lookup() has suspended it */
	bool awaits_lookup; /* and it has not been resumed */
	bool decided;
	em_decision_t decision; /* its psap is NULL: see targets */
	em_basis_t basis;
	struct em_skip *skips; /* see skips.h */
	/* Those tried, in order, and then the rest, best first. The list moves when
	 * it grows: see em_targets_make_room(). */
	em_target_t *targets;
	size_t target_count, target_room;
	size_t attempts;
	em_branch_t branches[MAX_BRANCHES_LIMIT];
	int64_t arrived_at; /* by em_clock_ms(); 0 once it has been timed */
	int64_t called_at;  /* the first attempt that was no detour; 0 before it */
	int give_up_ms;
	bool is_hasty;     /* silence ends even the last attempt */
	bool is_stateless; /* its source may hold no more transactions */
	bool has_rung;
	bool may_use_tcp;     /* for the branch that is about to be made */
	bool is_watched;      /* by the pacer */
	bool route_has_run;   /* and no attempt has followed */
	bool has_short_timer; /* tm times the wait for an 18x by ring_ms */

	em_session_t session;
	bool is_session_saved;
	int session_saved_for;       /* the first_branch of that target */
	em_span_t callback_identity; /* step 11 */
	bool mark_cpc;               /* step 12 */

	const em_role_t *role;
	bool finished;
	ticks_t tm_fr, tm_fr_inv; /* the timers that the script chose */

	/* Storage for the text above. */
	struct em_spill *spills;
	size_t text_used;

	/* Not zeroed. */
	char text[1024];
	em_target_t few_targets[EM_FEW_TARGETS];
};

/* The state of the current transaction, or NULL. */
em_call_t *em_call_find(void);
/* Finds the state of an initial request, or makes it and reads what was
 * dialled and where the caller is. NULL when shared memory is out. */
em_call_t *em_call_open(sip_msg_t *request);
/* Makes the state without reading either. */
em_call_t *em_call_attach(sip_msg_t *request);

/* A call on no transaction, for a dry run. */
em_call_t *em_call_new(void);
void em_call_free(em_call_t *call);

/* Makes a call of zeros fit for use. */
void em_call_init(em_call_t *call);
/* Its whereabouts, to be changed. NULL when shared memory is out. */
em_whereabouts_t *em_call_edit_where(em_call_t *call);

/* Shared memory that lives as long as the call, or NULL. */
void *em_call_allocate(em_call_t *call, size_t size);
/* Copies *text to live as long as the call. On failure it is left empty. */
bool em_call_keep(em_call_t *call, em_span_t *text);
/* Tells the role, once, that the transaction is over. */
void em_call_finish(em_call_t *call, const em_target_t *target, int status);
/* A log line about the call. */
void em_call_warn(const em_call_t *call, const char *format, ...)
		__attribute__((format(printf, 2, 3)));

/* em_dialled_match() on the tables in force, for any country. */
bool em_is_emergency_uri(em_span_t uri, em_dialled_t *dialled);
/* Whether it dials a test call, which is never an emergency. */
bool em_is_test_uri(em_span_t uri, em_dialled_t *dialled);
/* The number dialled, else the one mapped to the URN or to its parents, else
 * default_number. */
em_number_t em_emergency_number(
		const em_dialled_t *dialled, const em_countries_t *countries);

static inline bool em_target_is_detour(const em_target_t *target)
{
	return target->hop == EM_HOP_LRF || target->hop == EM_HOP_EATF;
}

/* The target of the latest attempt, or NULL. */
static inline em_target_t *em_call_target(em_call_t *call)
{
	return call->attempts ? &call->targets[call->attempts - 1] : NULL;
}

#endif
