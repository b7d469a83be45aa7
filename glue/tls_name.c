/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tls_name.h"

#include "../../../core/script_cb.h"

#include "../sip/destination.h"
#include "kamailio.h"

/* From OpenSSL's ABI. The functions are the tls module's own, so that this
 * module needs neither OpenSSL's headers nor the same version of it. */
#define EX_INDEX_OF_SSL 0
#define CTRL_SET_TLSEXT_HOSTNAME 55
#define CB_HANDSHAKE_START 0x10

typedef void on_new_t(
		void *ssl, void *item, void *items, int index, long number, void *data);
typedef void on_event_t(void *ssl, int event, int value);

static void (*watch)(void *ssl, on_event_t *on_event);
static int (*set_host)(void *ssl, const char *host);
static long (*control)(void *ssl, int command, long number, void *data);
static char expected[sizeof(((em_name_t *)NULL)->host)];

void em_tls_expect(const char *host)
{
	em_span_copy(em_span_z(host), expected, sizeof(expected));
}

static void on_handshake(void *ssl, int event, int value)
{
	(void)value;
	if(event != CB_HANDSHAKE_START)
		return;
	watch(ssl, NULL); /* later events are the tls module's again */
	set_host(ssl, expected);
	control(ssl, CTRL_SET_TLSEXT_HOSTNAME, 0, expected);
}

/* The tls module makes the SSL object in the process that sends first, and
 * starts the handshake at once. From OpenSSL 3.2 it is still half made here. */
static void on_new_connection(
		void *ssl, void *item, void *items, int index, long number, void *data)
{
	(void)item;
	(void)items;
	(void)index;
	(void)number;
	(void)data;
	if(*expected)
		watch(ssl, on_handshake);
}

static int after_script(sip_msg_t *msg, unsigned flags, void *unused)
{
	(void)msg;
	(void)flags;
	(void)unused;
	em_tls_expect("");
	return 1;
}

bool em_tls_name_init(void)
{
	int (*hook)(int kind, long number, void *data, on_new_t *on_new,
			void *on_copy, void *on_free) =
			em_foreign_symbol("tls", "CRYPTO_get_ex_new_index");

	if(!module_loaded("tls"))
		return true;
	watch = em_foreign_symbol("tls", "SSL_set_info_callback");
	set_host = em_foreign_symbol("tls", "SSL_set1_host");
	control = em_foreign_symbol("tls", "SSL_ctrl");
	if(!hook || !watch || !set_host || !control
			|| hook(EX_INDEX_OF_SSL, 0, NULL, on_new_connection, NULL, NULL)
					   < 0)
		LM_WARN("this tls module cannot be made to verify a next hop's name\n");
	return register_script_cb(
				   after_script, POST_SCRIPT_CB | REQUEST_CB | FAILURE_CB, NULL)
		   == 0;
}
