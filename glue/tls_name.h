/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Kamailio's tls module checks who signed a certificate, but not whose it is.
 * This gives OpenSSL the next hop's name, to send as SNI and to verify. */
#ifndef EM_GLUE_TLS_NAME_H
#define EM_GLUE_TLS_NAME_H

#include <stdbool.h>

/* Does nothing unless the tls module is loaded. */
bool em_tls_name_init(void);
/* For connections that this process opens until its script ends; "" for none.
 */
void em_tls_expect(const char *host);

#endif
