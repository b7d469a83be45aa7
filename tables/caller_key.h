/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The form in which callers are compared. */
#ifndef EM_TABLES_CALLER_KEY_H
#define EM_TABLES_CALLER_KEY_H

#include "../base/buf.h"

#define EM_IP_BITS 128
#define EM_CALLER_KEY_SIZE 320

/* An IPv6 address; one of IPv4 is mapped (RFC 4291 2.5.5.2). */
typedef struct
{
	uint8_t bytes[EM_IP_BITS / 8];
} em_ip_t;

/* With or without brackets. */
bool em_ip_parse(em_span_t text, em_ip_t *ip);
/* An address, with or without the length of a prefix. bits is that of IPv6. */
bool em_network_parse(em_span_t text, em_ip_t *ip, unsigned *bits);

void em_key_of_network(const em_ip_t *ip, unsigned bits, em_buf_t *key);
/* user@host. False for a URI that lacks either. */
bool em_key_of_user(em_span_t uri, em_buf_t *key);
/* Its number, without a '+': spreadsheets drop that. False if it has none. */
bool em_key_of_number(em_span_t uri, em_buf_t *key);
/* One of those two, for what a row names; that may lack its scheme. */
bool em_key_of_identity(em_span_t written, em_buf_t *key);

#endif
