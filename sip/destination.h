/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a request can be sent: the addresses behind a URI (RFC 3263). */
#ifndef EM_SIP_DESTINATION_H
#define EM_SIP_DESTINATION_H

#include "../base/buf.h"

#define EM_MAX_DESTINATIONS 12
#define EM_MAX_DESTINATION_URI 80 /* bytes, with the NUL */
#define EM_MAX_NAME_URI 288

typedef enum
{
	EM_ANY_TRANSPORT,
	EM_UDP,
	EM_TCP,
	EM_TLS,
	EM_SCTP,
	EM_TRANSPORTS
} em_transport_t;

/* The part of a URI that the DNS is asked about. */
typedef struct
{
	em_transport_t transport;
	uint16_t port;  /* 0: not given */
	bool is_web;    /* an HTTP server, which needs no SIP socket */
	char host[256]; /* in lower case, without a final dot */
} em_name_t;

typedef struct
{
	uint8_t address[16]; /* zeros after an IPv4 address */
	uint16_t port;
	uint16_t priority, weight; /* of its SRV record */
	uint8_t transport;
	bool ipv6;
} em_destination_t;

typedef struct
{
	em_destination_t items[EM_MAX_DESTINATIONS];
	size_t count;
} em_destinations_t;

/* Heeds maddr, and reads sips as TLS. False for a tel URI, a bad port or a
 * transport that cannot be connected to, such as ws. */
bool em_name_of_uri(em_span_t uri, em_name_t *name);
/* As a URI that em_name_of_uri() reads back. */
void em_name_write(const em_name_t *name, em_buf_t *out);
/* False if the host is no IP address. Fills in the default port and UDP. */
bool em_name_as_destination(const em_name_t *name, em_destination_t *to);

/* "udp", "tcp", "tls" or "sctp" */
const char *em_transport_name(em_transport_t transport);
uint16_t em_transport_port(em_transport_t transport);

/* "192.0.2.1" or "[2001:db8::1]" */
void em_destination_write_host(const em_destination_t *to, em_buf_t *out);
/* "sip:192.0.2.1:5060;transport=udp" */
void em_destination_write(const em_destination_t *to, em_buf_t *out);
/* Reads that form, or any URI whose host is an address. */
bool em_destination_parse(em_span_t uri, em_destination_t *to);
/* The same address, port and transport. */
bool em_destination_equal(const em_destination_t *a, const em_destination_t *b);

/* Appends it unless it is there. A full list gives up its worst for a better.
 */
void em_destinations_add(em_destinations_t *list, const em_destination_t *to);
/* Appends those of `more` that are new, with a priority behind all others. */
void em_destinations_back_up(
		em_destinations_t *list, const em_destinations_t *more);
/* By priority, and among equals at random by weight (RFC 2782). */
void em_destinations_order(em_destinations_t *list, unsigned (*dice)(void));

#endif
