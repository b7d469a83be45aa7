/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A subscription's SIP dialog, at either end (RFC 6665). Its requests go to
 * one address, whatever a Contact or a Record-Route says, and need no DNS. */
#ifndef EM_GLUE_SUBSCRIPTION_H
#define EM_GLUE_SUBSCRIPTION_H

#include "../sip/destination.h"
#include "message.h"

#define EM_VECTOR "P-Charging-Vector"
#define EM_RANDOM_ID 25 /* bytes, with the NUL */

/* In shared memory. Its texts are set by em_subscription_keep(). */
typedef struct em_subscription
{
	struct em_subscription *next;
	em_span_t call_id, local_tag, remote_tag;
	em_span_t local_uri, remote_uri;
	em_span_t target, route, event;
	/* The dialog that it is for; empty for all dialogs. */
	em_span_t watched_id, watched_tag, watched_peer_tag;
	em_span_t icid, orig_ioi, term_ioi; /* as the other end last sent them */
	em_span_t etag;                     /* RFC 5839 */
	em_destination_t to;
	struct socket_info *socket;
	unsigned cseq;
	uintptr_t awaited; /* the request that has yet to be answered, or 0 */
} em_subscription_t;

/* In mod_init. False, after logging it, without the sl module. */
bool em_subscription_init(const char *parameter);
/* A zeroed block that starts with a subscription, or NULL. Memory that calls
 * may need is left to them. */
void *em_subscription_new(size_t size);
void em_subscription_free(em_subscription_t *subscription);
/* Replaces one of its texts. False if that is too long or memory is out. */
bool em_subscription_keep(em_span_t *text, em_span_t value);

/* Takes the other end's tag, Contact and Record-Route from its request. */
bool em_subscription_adopt(em_subscription_t *subscription, sip_msg_t *request);
/* Whether the request is of its dialog, and from its address. */
bool em_subscription_owns(
		const em_subscription_t *subscription, sip_msg_t *request);
/* Stores what the message's charging vector has. */
void em_subscription_note_vector(
		em_subscription_t *subscription, sip_msg_t *msg);

typedef struct
{
	const char *method;
	em_span_t headers; /* besides Route, Contact, Event and the vector */
	em_span_t body;
	const char *ioi;
	transaction_cb *done; /* its parameter is the value of `awaited` */
} em_subscription_request_t;

/* Sends it with the next CSeq. Only one process may send for a subscription. */
bool em_subscription_send(em_subscription_t *subscription,
		const em_subscription_request_t *request);

/* The To tag that em_subscription_reply() will give; valid until then. */
em_span_t em_subscription_reply_tag(sip_msg_t *request);
/* Replies with these header lines and the vector, and a Contact in a 2xx. */
int em_subscription_reply(
		sip_msg_t *request, int status, const char *headers, const char *ioi);

em_destination_t em_source_of(const sip_msg_t *msg);
bool em_is_same_host(const em_destination_t *a, const em_destination_t *b);
/* Those that a parameter's URI has at this moment. */
void em_addresses_of(em_span_t uri, em_destinations_t *addresses);
em_span_t em_random_id(char storage[EM_RANDOM_ID]);

#endif
