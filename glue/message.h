/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads and edits a Kamailio message. Reads see it as it was received, unless
 * they say otherwise. */
#ifndef EM_GLUE_MESSAGE_H
#define EM_GLUE_MESSAGE_H

#include "../base/buf.h"
#include "../sip/body_edit.h"
#include "../sip/header.h"
#include "../sip/rewrite.h"
#include "kamailio.h"

/* Has Kamailio parse every header. The views last as long as the message. */
em_message_t em_message_of(sip_msg_t *msg);
/* Also those after one that Kamailio could not parse, or had no memory for. It
 * sends them on all the same. */
em_span_t em_all_headers(sip_msg_t *msg);
/* The R-URI as the script has left it, unparsed. */
em_span_t em_ruri(sip_msg_t *msg);
/* Each is empty if the message has none. */
em_span_t em_call_id(sip_msg_t *msg);
em_span_t em_from_tag(sip_msg_t *msg);
em_span_t em_to_tag(sip_msg_t *msg);
em_span_t em_to_uri(sip_msg_t *msg);

/* A part of the message with every edit so far, which may need storage. */
em_span_t em_as_edited(sip_msg_t *msg, em_span_t part, em_buf_t *storage);
/* The first Contact's URI with every edit so far; valid until the next call. */
em_span_t em_contact_uri(sip_msg_t *msg);

static inline bool em_is_request(const sip_msg_t *msg)
{
	return msg->first_line.type == SIP_REQUEST;
}

static inline bool em_has_method(const sip_msg_t *msg, int method)
{
	return em_is_request(msg) && msg->REQ_METHOD == method;
}

/* The IP version that it came in on: AF_INET or AF_INET6. */
static inline int em_family_of(const sip_msg_t *msg)
{
	return (int)msg->rcv.dst_ip.af;
}

/* Since it arrived; 0 if the core's msg_time is off. */
int64_t em_age_ms(const sip_msg_t *msg);

/* A request outside any dialog. */
bool em_is_initial(sip_msg_t *msg);

/* "call <Call-ID>: what: detail", for a request that may have no state. */
void em_log_request(
		sip_msg_t *msg, int level, const char *what, const char *detail);

/* A batch of edits, checked once by em_edit_commit(). */
typedef struct
{
	sip_msg_t *msg;
	em_message_t received;
	em_buf_t added; /* whole header lines, to go last */
	bool failed;
} em_edit_t;

em_edit_t em_edit_begin(sip_msg_t *msg);
/* EM_YES, or EM_NO_MEMORY after logging it. */
int em_edit_commit(em_edit_t *edit);

/* Adds a header after the last; control characters become spaces. */
void em_edit_add(em_edit_t *edit, const char *name, em_span_t value);
/* Removes every header that has this name, or one of a NULL-ended list. */
void em_edit_remove(em_edit_t *edit, const char *name);
void em_edit_remove_all(em_edit_t *edit, const char *const *names);
/* The same, and also those that the script or a module has added. */
void em_edit_withhold(em_edit_t *edit, const char *const *names);
/* Puts text, which may be empty, in place of a part of the received message.
 * If text has failed, the part stays and the batch fails. Frees text. */
void em_edit_replace(em_edit_t *edit, em_span_t part, em_buf_t *text);
/* Rewrites a received header line, with whatever other modules make of it. */
void em_edit_rewrite(em_edit_t *edit, em_span_t line, em_rewrite_t how);
/* The same for every header of that name, received or added. */
void em_edit_rewrite_all(em_edit_t *edit, const char *name, em_rewrite_t how);

/* The body with every edit so far, and headers that describe it. */
em_message_t em_edit_content(em_edit_t *edit, em_body_t *storage);
/* content.headers take the place of Content-Type and Content-Disposition.
 * The core corrects Content-Length. */
void em_edit_set_body(em_edit_t *edit, const em_message_t *content);
/* `how` would make it again from a body that another module edits later. */
void em_edit_set_edited_body(
		em_edit_t *edit, const em_body_t *edited, em_rewrite_t how);

/* A batch of one edit. */
int em_remove_header(sip_msg_t *msg, const char *name);

/* Adds a line, CRLF included, to the reply that this server will send. */
bool em_reply_add_header(sip_msg_t *request, em_span_t line);

#endif
