/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "client.h"

#include "../../../../core/globals.h"

#include "../../location/held.h"
#include "../../location/servers.h"
#include "../../routing/lost_cache.h"
#include "../../routing/lost_place.h"
#include "../settings.h"
#include "../snapshot.h"
#include "http.h"
#include "settings.h"

#include <stdlib.h>

#define MAX_REDIRECTS 3
#define SHM_SHARE 8                    /* an eighth */
#define BYTES_FOR_HTTPS (180UL * 1024) /* one under way, and one idle */
#define CACHE_ENTRIES 1000
#define CACHE_VERTICES 1000000

/* A LoST query, through its redirects. */
typedef struct
{
	em_lookup_t *lookup;
	em_lost_query_t query;
	int64_t deadline;
	int redirects;
} asking_t;

static em_lost_cache_t cache = {.alloc = &em_libc_alloc,
		.max_entries = CACHE_ENTRIES,
		.max_vertices = CACHE_VERTICES};
static em_lookup_done_t *on_done;

static em_source_t choose_place(const em_service_t *service,
		const em_whereabouts_t *where, em_lost_query_t *query)
{
	em_snapshot_t *snapshot;
	em_source_t place;

	if(!*em_lookup_settings.lost_url)
		return EM_SOURCE_DEFAULT;
	snapshot = em_snapshot_hold();
	place = em_lost_choose_place(snapshot->tables, &em_settings.policy, service,
			where, time(NULL), query);
	em_snapshot_release(snapshot);
	return place;
}

bool em_lookup_can_ask_lost(
		const em_service_t *service, const em_whereabouts_t *where)
{
	em_lost_query_t query;

	return choose_place(service, where, &query) != EM_SOURCE_DEFAULT;
}

/* The operator's list takes the place of U-NAPTR (RFC 5222 4), so neither a
 * server nor the DNS can have a caller's location sent elsewhere. */
static em_span_t follow(asking_t *asking, em_span_t name)
{
	em_error_t *error = &asking->lookup->lost_error;
	em_span_t url =
			em_servers_find(em_span_z(em_lookup_settings.lost_servers), name);

	if(++asking->redirects > MAX_REDIRECTS) {
		em_fail(error, "more than %d redirects", MAX_REDIRECTS);
		return EM_NO_SPAN;
	}
	if(!url.len)
		em_fail(error,
				"redirected to a server that is not in lost_servers: %.*s",
				EM_FMT(name));
	return url;
}

/* Returns the URL to ask next, if any. */
static em_span_t read_lost(asking_t *asking, em_span_t document)
{
	em_lookup_t *lookup = asking->lookup;
	em_span_t next = EM_NO_SPAN;
	em_lost_answer_t answer;
	em_xml_t xml;

	if(em_xml_open(&xml, document, &lookup->lost_error) < 0)
		return next;
	if(em_lost_read_answer(xml.root, &answer, &lookup->lost_error) == 0) {
		lookup->mapping = answer.mapping;
		if(answer.element)
			em_lost_cache_add(&cache, &asking->query, &answer, time(NULL));
		else
			next = follow(asking, answer.redirect);
	}
	em_xml_close(&xml);
	return next;
}

static em_http_done_t on_lost_response;

static void send_query(asking_t *asking, em_span_t url)
{
	char storage[EM_LOST_MAX_QUERY];
	em_buf_t body = em_buf_fixed(storage, sizeof(storage));

	em_lost_write_query(&asking->query, cache.max_age_s > 0, &body);
	em_http_send(&(em_http_request_t){.url = url,
						 .accept = EM_LOST_TYPE,
						 .content_type = EM_LOST_TYPE,
						 .body = em_buf_span(&body),
						 .timeout_ms = asking->deadline - em_clock_ms()},
			on_lost_response, asking);
}

static void on_lost_response(void *context, const em_http_response_t *response)
{
	asking_t *asking = context;
	em_span_t next = EM_NO_SPAN;

	if(response->error.text[0])
		asking->lookup->lost_error = response->error;
	else
		next = read_lost(asking, response->body);
	if(next.len) {
		send_query(asking, next);
		return;
	}
	on_done(asking->lookup);
	free(asking);
}

/* Returns whether the server is being asked. */
static bool ask_lost(em_lookup_t *lookup, int64_t from)
{
	asking_t first = {.lookup = lookup,
			.deadline = from + em_lookup_settings.lookup_timeout};
	const em_mapping_t *cached;
	asking_t *asking;

	lookup->place =
			choose_place(&lookup->service, &lookup->where, &first.query);
	if(lookup->place == EM_SOURCE_DEFAULT)
		return false;
	cached = em_lost_cache_find(&cache, &first.query, time(NULL));
	if(cached) {
		lookup->mapping = *cached;
		lookup->from_cache = true;
		return false;
	}
	asking = malloc(sizeof(*asking));
	if(!asking) {
		em_fail(&lookup->lost_error, "out of memory");
		return false;
	}
	*asking = first;
	send_query(asking, em_span_z(em_lookup_settings.lost_url));
	return true;
}

static void on_held_response(void *context, const em_http_response_t *response)
{
	em_lookup_t *lookup = context;
	em_error_t error = response->error;

	if(error.text[0]
			|| em_held_parse(response->body, &lookup->where.location, &error)
					   < 0)
		lookup->held_error = error;
	if(!ask_lost(lookup, em_clock_ms()))
		on_done(lookup);
}

static void dereference(
		em_lookup_t *lookup, const char *content_type, em_http_done_t *done)
{
	int64_t deadline = lookup->started_at + em_lookup_settings.lookup_timeout;

	em_http_send(&(em_http_request_t){.url = lookup->held_url,
						 .accept = EM_HELD_ACCEPT,
						 .content_type = content_type,
						 .body = EM_SPAN(EM_HELD_REQUEST),
						 .timeout_ms = deadline - em_clock_ms()},
			done, lookup);
}

/* RFC 6753 3.2. Only a POST can say that the location is for routing, but a
 * server that merely publishes a PIDF-LO knows only GET. */
static void on_held_post(void *context, const em_http_response_t *response)
{
	long status = response->status;

	if(status == 405 || status == 415 || status == 501)
		dereference(context, NULL, on_held_response);
	else
		on_held_response(context, response);
}

void em_lookup_client_start(em_lookup_t *lookup)
{
	if(lookup->held_url.len)
		dereference(lookup, EM_HELD_TYPE, on_held_post);
	else if(!ask_lost(lookup, lookup->started_at))
		on_done(lookup);
}

/* The tls module points OpenSSL's allocator at shared memory, for good and for
 * every process. */
static long most_https(void)
{
	return module_loaded("tls")
				   ? 1 + (long)(shm_mem_size / SHM_SHARE / BYTES_FOR_HTTPS)
				   : 0;
}

bool em_lookup_client_init(int other_fd, em_lookup_done_t *done)
{
	const em_lookup_settings_t *s = &em_lookup_settings;
	const em_tls_files_t tls = {
			s->lookup_ca_file, s->lookup_cert_file, s->lookup_key_file};

	on_done = done;
	cache.max_age_s = s->lost_cache_time;
	return em_http_init(&tls, most_https(), other_fd);
}
