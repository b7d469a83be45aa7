/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Who is calling: device identities, the non-dialable callback number, and the
 * cpc and oli parameters (24.229 5.11.2 steps 1, 11 and 12). */
#ifndef EM_SIP_IDENTITY_H
#define EM_SIP_IDENTITY_H

#include "../base/buf.h"

/* Stands for the seven digits in a callback URI template. */
#define EM_CALLBACK_DIGITS "{digits}"

/* An IMEI (RFC 7254) or MEID (RFC 8464) in Contact's +sip.instance. digits gets
 * the seven lowest of its decimal form, the IMEI's spare digit left out. */
bool em_device_from_contact(em_span_t headers, uint32_t *digits);
/* The same, as an unregistered handset puts it in P-Preferred-Identity. */
bool em_device_from_preferred_identity(em_span_t headers, uint32_t *digits);
/* For any other handset, from the most lasting thing that it says of itself. */
uint32_t em_digits_without_device(em_span_t headers);

/* False if the template has no place for the digits. */
bool em_callback_uri_write(em_span_t template, uint32_t digits, em_buf_t *out);

/* Copies an identity, with cpc=emergency and oli (which may be empty) in place
 * of any it had. Only a telephone number can carry them (24.229 7.2A.12). */
void em_identity_write_marked(em_span_t identity, em_span_t oli, em_buf_t *out);

#endif
