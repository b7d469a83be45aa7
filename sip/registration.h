/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a registration says: whether a contact is for emergencies, for how long
 * it holds, and whose it is. Nothing here allocates. */
#ifndef EM_SIP_REGISTRATION_H
#define EM_SIP_REGISTRATION_H

#include "../base/span.h"

/* The sos URI parameter (24.229 7.2A.13). */
bool em_uri_has_sos(em_span_t uri);
/* One ICSI, as in P-Preferred-Service: urn-7 or urn-xxx, escaped or not. */
bool em_icsi_is_emergency(em_span_t icsi);
/* One Contact value: sos in its URI, or the emergency ICSI as a feature tag.
 * After the '>', or with no <>, sos is a header parameter and marks nothing. */
bool em_contact_is_emergency(em_span_t contact);
/* The first such value in a header block. contact may be NULL. */
bool em_emergency_contact_find(em_span_t headers, em_span_t *contact);

/* The contact's expires parameter, else the Expires header (RFC 3261 10.3).
 * False, leaving *seconds alone, if neither holds a number. */
bool em_contact_expiry(em_span_t contact, em_span_t headers, uint32_t *seconds);

/* A public user identity in the form that is compared: "tel:+15550100",
 * "tel:0100;phone-context=+1555" or "sip:user@host". */
typedef struct
{
	char uri[256];
} em_identity_t;

/* From a URI, or a value of From, To or a P- header. sip:+...;user=phone is the
 * tel URI (24.229 5.2.6.3.1). Display name, sips, port, other parameters,
 * escapes, visual separators and the host's case do not count. False, leaving
 * the identity empty, for other schemes and for what does not fit. */
bool em_identity_parse(em_span_t address, em_identity_t *identity);
/* False if either cannot be read. */
bool em_identity_same(em_span_t a, em_span_t b);
/* Whether an address has the number of the URI `number`, which is a tel URI,
 * has user=phone or begins with '+'. Scheme, host, user=phone and the '+' do
 * not count; two phone-contexts do. */
bool em_identity_spells_number(em_span_t address, em_span_t number);

static inline bool em_identity_is_tel(const em_identity_t *identity)
{
	return identity->uri[0] == 't';
}

#endif
