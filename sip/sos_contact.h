/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An emergency contact as the registrar stores it and answers with it
 * (24.229 5.4.8.2). */
#ifndef EM_SIP_SOS_CONTACT_H
#define EM_SIP_SOS_CONTACT_H

#include "../base/buf.h"
#include "header.h"

/* The contact's URI, given sos if only the ICSI marked it. */
void em_sos_contact_write_uri(const em_address_t *contact, em_buf_t *out);
/* The Contact value of the 200: as it was sent, with the expiry granted and no
 * temporary GRUU. With an aor and an instance id it has a public GRUU. */
void em_sos_contact_write(const em_address_t *contact, uint32_t expires,
		em_span_t aor, em_buf_t *out);

#endif
