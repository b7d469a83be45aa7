/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a P-CSCF remembers of registrations (24.229 5.2.2.1), and the identities
 * that it asserts from them (5.2.6.3.1, 5.2.10.3 step 1C).
 *
 * A binding is a block of headers that begins with "Binding". A record is the
 * bindings of one flow, newest first. Times are in seconds since 1970. */
#ifndef EM_SIP_BINDING_H
#define EM_SIP_BINDING_H

#include "../base/buf.h"

#define EM_MAX_BINDINGS 16

typedef struct
{
	em_span_t fields; /* all of it; P-Associated-URI and Service-Route too */
	em_span_t user;   /* the URI in the REGISTER's To */
	em_span_t device; /* its instance id, or else its contact */
	em_span_t contact;
	em_span_t path;
	bool emergency;
	uint64_t ends;
} em_binding_t;

/* Writes what a 200 made of a REGISTER, from the headers of both; after a
 * deregistration it has ended. path stands in if the 200 repeats none. False
 * if the REGISTER only asked. */
bool em_binding_write(em_span_t request, em_span_t reply, em_span_t path,
		uint64_t now, em_buf_t *out);
bool em_binding_next(em_span_t *record, em_binding_t *binding);

/* Writes the record with `fresh` in place of the binding of the same user and
 * kind, and without those that have ended. Returns when the last one ends, or
 * 0 if none is left. */
uint64_t em_bindings_update(em_span_t record, const em_binding_t *fresh,
		uint64_t now, em_buf_t *out);
/* Of one kind: the binding that has an identity that the request prefers, else
 * the one in its From, else the newest. */
bool em_bindings_choose(em_span_t record, bool emergency, em_span_t request,
		uint64_t now, em_binding_t *binding);
/* Whether the request prefers, or is from, one of the binding's identities. */
bool em_binding_is_named(const em_binding_t *binding, em_span_t request);
/* Whether its Contact has the user, host and port that were registered. */
bool em_binding_has_contact(const em_binding_t *binding, em_span_t request);

/* Writes P-Asserted-Identity lines: one sip and one tel URI, if the binding has
 * both. Their text is the registrar's; an identity within a wildcarded one
 * is written as em_identity_parse() spells it. */
void em_binding_write_asserted(
		const em_binding_t *binding, em_span_t request, em_buf_t *out);
/* The MCC in a 3gppnetwork.org domain (23.003 13.2) of any identity, or 0. */
uint16_t em_binding_home_country(const em_binding_t *binding);

#endif
