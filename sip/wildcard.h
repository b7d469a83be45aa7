/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Wildcarded public user identities (23.003 13.4A): a regular expression
 * between two '!' in the user part stands for a range of identities. */
#ifndef EM_SIP_WILDCARD_H
#define EM_SIP_WILDCARD_H

#include "registration.h"

bool em_uri_is_wildcard(em_span_t uri);
/* The URI must be the network's own, since its expression is run. */
bool em_wildcard_covers(em_span_t uri, const em_identity_t *identity);

#endif
