/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The calls that subscribers are told of, in the order of their latest changes.
 * A subscriber is only a place in that order, so a slow one takes no memory.
 * Ended calls stay for a while, for a subscriber that was away. */
#ifndef EM_ROLES_ECSCF_NOTIFIER_CALLS_H
#define EM_ROLES_ECSCF_NOTIFIER_CALLS_H

#include "../../glue/agenda.h"
#include "notifier_pass.h"

/* In mod_init. Each change rings the agenda's bell. */
bool em_calls_init(em_agenda_t *agenda);
bool em_calls_are_followed(void);

/* Takes over the pass, in place of the earlier one of this call. With
 * only_replace, frees it if there is none. */
void em_calls_put(const em_call_t *call, em_pass_t *pass, bool only_replace);
/* Takes over a further answer to a call that is up, unless its dialog is known.
 */
void em_calls_put_beside(em_pass_t *pass);
/* Ends the call whose answered dialog this BYE is of. One of a call that is not
 * known here, as after a restart, is reported for what it is. */
void em_calls_end(sip_msg_t *bye);

/* Seconds that are left of the session; 0 if it has expired. */
typedef unsigned em_time_left_t(const em_pass_t *pass);
/* Ends expired sessions, and forgets what is old. time_left may be NULL. */
void em_calls_sweep(int64_t now_ms, em_time_left_t *time_left);

/* How far a subscriber has been told. Zeros start it from the beginning. */
typedef struct
{
	bool has_begun;
	uint64_t told;      /* every change up to this one */
	uint64_t live_told; /* and those of live calls up to this one */
	uint64_t begun_at;
} em_place_t;

typedef enum
{
	EM_NEWS_NONE,
	EM_NEWS_PARTIAL,
	EM_NEWS_FULL,
	EM_NEWS_LAST,  /* full, and the dialogs that it is for have all ended */
	EM_NEWS_MISSED /* it is so far behind that ends have been forgotten */
} em_news_t;

/* Appends the dialog elements of its next NOTIFY, and moves its place on. State
 * that is too large for one comes as several, none of which is called full. */
em_news_t em_calls_tell(const em_subscription_t *subscription,
		em_place_t *place, em_buf_t *out);

#endif
