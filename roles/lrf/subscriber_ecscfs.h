/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The E-CSCFs that the LRF follows, one for each address of lrf_ecscfs, and its
 * subscriptions to them. The agenda's lock covers all of it. */
#ifndef EM_ROLES_LRF_SUBSCRIBER_ECSCFS_H
#define EM_ROLES_LRF_SUBSCRIBER_ECSCFS_H

#include "../../glue/agenda.h"

typedef struct
{
	em_span_t uri; /* empty if this place is free */
	em_destination_t address;
	bool is_failing;
	bool has_subscription; /* to all dialogs */
	unsigned losses;       /* how often it was found to have forgotten one */
	int64_t check_due_ms;
} em_ecscf_t;

typedef struct
{
	em_subscription_t
			subscription; /* first, so that each pointer is the other */
	em_ecscf_t *ecscf;
	enum
	{
		EM_WATCH_IDLE,
		EM_WATCH_ASKED, /* and no NOTIFY has come yet */
		EM_WATCH_ACTIVE
	} state;
	bool is_over;  /* its one call needs it no more */
	bool is_check; /* its latest request stood for all at that E-CSCF */
	bool has_version;
	int64_t full_state_ms; /* when it first came, or 0 */
	uint64_t version;
	unsigned losses; /* the E-CSCF's, at its latest request */
	int64_t sent_ms, renew_ms;
} em_watch_t;

/* NULL unless em_ecscfs_init() has been called. */
extern em_agenda_t *em_watches;

bool em_ecscfs_init(void);
/* Follows the names' addresses, and adds the subscriptions to all dialogs. */
void em_ecscfs_update(void);
/* The one that sent this request, or NULL. */
em_ecscf_t *em_ecscf_of(sip_msg_t *request);
/* For all dialogs if call_id is empty. uri is that of its first request. */
bool em_watch_add(em_ecscf_t *ecscf, em_span_t uri, em_span_t call_id,
		em_span_t caller_tag);
/* Whether its E-CSCF still has the address that it was made for. */
bool em_watch_is_wanted(const em_watch_t *watch);

/* These two take the lock themselves. */
/* Whether each subscription to all dialogs has brought its full state. */
bool em_ecscfs_have_told_all(void);
/* Whether the E-CSCF at this IP address is reporting all of its dialogs. */
bool em_ecscf_is_followed(em_span_t address);

/* Counts an error, and logs it with the E-CSCF's address. */
void em_ecscf_complain(const em_ecscf_t *ecscf, const char *what);

#endif
