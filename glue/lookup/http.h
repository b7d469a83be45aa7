/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Many HTTP requests at once in one process, on libcurl's multi interface.
 * Kamailio's http_client blocks, and http_async_client has no C API. */
#ifndef EM_GLUE_LOOKUP_HTTP_H
#define EM_GLUE_LOOKUP_HTTP_H

#include "../../base/buf.h"
#include "../../base/clock.h"
#include "../../base/error.h"
#include "../../location/servers.h"

/* PEM files; an empty name means "not set". */
typedef struct
{
	const char *ca_file;
	const char *cert_file;
	const char *key_file;
} em_tls_files_t;

typedef struct
{
	em_span_t url;
	const char *accept;
	const char *content_type; /* NULL for a GET */
	em_span_t body;
	long timeout_ms;
} em_http_request_t;

typedef struct
{
	long status;      /* 0 if no whole response came */
	em_span_t body;   /* at most EM_XML_MAX_BYTES */
	em_error_t error; /* empty for a 2xx; never holds the URL's path */
} em_http_response_t;

typedef void em_http_done_t(void *context, const em_http_response_t *response);

/* Has the resolver process keep the address of this server. */
void em_http_adopt(const em_origin_t *server);

/* In the process that makes the requests, after the fork. Unless it is 0,
 * most_https limits the https requests under way, and the idle connections. */
bool em_http_init(const em_tls_files_t *tls, long most_https, int other_fd);
/* Copies the request. done is called once: from em_http_run(), or from here if
 * the request cannot be started. */
void em_http_send(
		const em_http_request_t *request, em_http_done_t *done, void *context);
/* Waits for events and handles them. Returns whether other_fd can be read. */
bool em_http_run(void);

#endif
