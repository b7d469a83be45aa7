/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "http.h"

#include "../../location/servers.h"
#include "../../location/xml.h"
#include "../next_hop.h"

#include <curl/curl.h>
#include <malloc.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>

#define MAX_IDLE_CONNECTIONS 512L
#define EVENTS_AT_ONCE 64
#define BURST 64 /* transfers at once */
#define NEVER INT64_MAX

typedef struct
{
	CURL *easy;
	struct curl_slist *headers, *addresses;
	bool is_https;
	em_buf_t body;
	bool too_large;
	em_http_done_t *done;
	void *context;
} transfer_t;

static struct
{
	CURLM *multi;
	CURL *model; /* the options that all requests share */
	int epoll;
	int other_fd;
	int64_t timer_at;
	long https_count, most_https; /* 0: no limit */
	long under_way;
	bool has_had_burst;
} http = {.timer_at = NEVER};

static bool watch(int fd, uint32_t events)
{
	struct epoll_event event = {.events = events, .data.fd = fd};

	return epoll_ctl(http.epoll, EPOLL_CTL_MOD, fd, &event) == 0
		   || epoll_ctl(http.epoll, EPOLL_CTL_ADD, fd, &event) == 0;
}

/* Reporting a failure would abort every transfer; this way one times out. */
static int on_socket(
		CURL *easy, curl_socket_t fd, int what, void *unused1, void *unused2)
{
	(void)easy;
	(void)unused1;
	(void)unused2;
	if(what == CURL_POLL_REMOVE)
		epoll_ctl(http.epoll, EPOLL_CTL_DEL, fd, NULL);
	else
		watch(fd, (what & CURL_POLL_IN ? EPOLLIN : 0)
						  | (what & CURL_POLL_OUT ? EPOLLOUT : 0));
	return 0;
}

static int on_timer(CURLM *multi, long ms, void *unused)
{
	(void)multi;
	(void)unused;
	http.timer_at = ms < 0 ? NEVER : em_clock_ms() + ms;
	return 0;
}

static size_t on_data(char *data, size_t size, size_t count, void *context)
{
	transfer_t *transfer = context;
	size_t len = size * count;

	transfer->too_large = transfer->body.len + len > EM_XML_MAX_BYTES;
	if(!transfer->too_large)
		em_buf_add(&transfer->body, em_span(data, len));
	return transfer->too_large || transfer->body.failed ? 0 : len;
}

static bool set_file(CURL *easy, CURLoption option, const char *file)
{
	return !*file || curl_easy_setopt(easy, option, file) == CURLE_OK;
}

/* Without the directory of CAs, ca_file is the only trust. libcurl then also
 * keeps the file parsed, which saves tens of milliseconds a connection. */
static bool set_tls(CURL *easy, const em_tls_files_t *tls)
{
	char *system_file = NULL;

#if CURL_AT_LEAST_VERSION(7, 84, 0)
	curl_easy_getinfo(easy, CURLINFO_CAINFO, &system_file);
#endif
	if(*tls->ca_file || system_file)
		curl_easy_setopt(easy, CURLOPT_CAPATH, NULL);
	return set_file(easy, CURLOPT_CAINFO, tls->ca_file)
		   && set_file(easy, CURLOPT_SSLCERT, tls->cert_file)
		   && set_file(easy, CURLOPT_SSLKEY, tls->key_file);
}

/* Unless told otherwise, libcurl verifies TLS and follows no redirect. */
static bool set_shared_options(CURL *easy)
{
#if CURL_AT_LEAST_VERSION(7, 87, 0)
	/* Else a time-out waits for the resolver's thread, and so does all else. */
	curl_easy_setopt(easy, CURLOPT_QUICK_EXIT, 1L);
#endif
	curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
	curl_easy_setopt(easy, CURLOPT_TCP_KEEPALIVE, 1L);
	curl_easy_setopt(easy, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
	curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, on_data);
	/* The empty name overrides a proxy in the environment. */
	return curl_easy_setopt(easy, CURLOPT_PROXY, "") == CURLE_OK;
}

/* Each request under way holds a socket. */
static void allow_many_files(void)
{
	struct rlimit files;

	if(getrlimit(RLIMIT_NOFILE, &files) < 0)
		return;
	files.rlim_cur = files.rlim_max;
	setrlimit(RLIMIT_NOFILE, &files);
}

bool em_http_init(const em_tls_files_t *tls, long most_https, int other_fd)
{
	if(curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
		return false;
	allow_many_files();
	http.multi = curl_multi_init();
	http.model = curl_easy_init();
	http.epoll = epoll_create1(EPOLL_CLOEXEC);
	http.other_fd = other_fd;
	if(!http.multi || !http.model || !watch(other_fd, EPOLLIN))
		return false;
	curl_multi_setopt(http.multi, CURLMOPT_SOCKETFUNCTION, on_socket);
	curl_multi_setopt(http.multi, CURLMOPT_TIMERFUNCTION, on_timer);
	http.most_https = most_https;
	curl_multi_setopt(http.multi, CURLMOPT_MAXCONNECTS,
			most_https && most_https < MAX_IDLE_CONNECTIONS
					? most_https
					: MAX_IDLE_CONNECTIONS);
	return set_shared_options(http.model) && set_tls(http.model, tls);
}

static bool add_header(
		transfer_t *transfer, const char *name, const char *value)
{
	char storage[128];
	em_buf_t line = em_buf_fixed(storage, sizeof(storage));
	struct curl_slist *longer;

	em_buf_printf(&line, "%s: %s", name, value);
	longer = curl_slist_append(transfer->headers, storage);
	if(longer)
		transfer->headers = longer;
	return longer != NULL;
}

/* An empty Expect keeps libcurl from waiting for 100 Continue. */
static bool set_body(transfer_t *transfer, const em_http_request_t *request)
{
	curl_easy_setopt(
			transfer->easy, CURLOPT_POSTFIELDSIZE, (long)request->body.len);
	return add_header(transfer, "Content-Type", request->content_type)
		   && add_header(transfer, "Expect", "")
		   && curl_easy_setopt(
					  transfer->easy, CURLOPT_COPYPOSTFIELDS, request->body.s)
					  == CURLE_OK;
}

static bool name_of(const em_origin_t *server, em_name_t *name)
{
	char storage[EM_MAX_NAME_URI];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));

	em_buf_printf(&uri, "sip:%.*s:%u;transport=tcp", EM_FMT(server->host),
			server->port);
	if(!em_next_hop_is_name(em_buf_span(&uri), name))
		return false;
	name->is_web = true;
	return true;
}

void em_http_adopt(const em_origin_t *server)
{
	em_name_t name;

	if(name_of(server, &name))
		em_names_ask(&name, EM_NAME_OF_SETTINGS, NULL);
}

/* False if the server is known to have none. Just after start-up, libcurl is
 * left to ask for itself. */
static bool give_addresses(transfer_t *transfer, const em_origin_t *server)
{
	char storage[EM_MAX_NAME_URI + EM_MAX_DESTINATIONS * INET6_ADDRSTRLEN];
	em_buf_t entry = em_buf_fixed(storage, sizeof(storage));
	em_destinations_t addresses;
	em_name_state_t state;
	em_name_t name;

	if(!name_of(server, &name))
		return true;
	state = em_names_ask(&name, EM_NAME_OF_SETTINGS, &addresses);
	if(state != EM_NAME_RESOLVED)
		return state == EM_NAME_PENDING;
	em_buf_printf(&entry, "%.*s:%u", EM_FMT(server->host), server->port);
	for(size_t i = 0; i < addresses.count; i++) {
		em_buf_add_char(&entry, i ? ',' : ':');
		em_destination_write_host(&addresses.items[i], &entry);
	}
	transfer->addresses = curl_slist_append(NULL, storage);
	return true;
}

static bool start(transfer_t *transfer, const em_http_request_t *request)
{
	CURL *easy = transfer->easy = curl_easy_duphandle(http.model);
	char url[EM_MAX_URL];

	if(!easy || !add_header(transfer, "Accept", request->accept)
			|| !add_header(transfer, "Cache-Control", "no-cache")
			|| (request->content_type && !set_body(transfer, request)))
		return false;
	curl_easy_setopt(easy, CURLOPT_RESOLVE, transfer->addresses);
	curl_easy_setopt(easy, CURLOPT_HTTPHEADER, transfer->headers);
	curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, request->timeout_ms);
	curl_easy_setopt(easy, CURLOPT_WRITEDATA, transfer);
	curl_easy_setopt(easy, CURLOPT_PRIVATE, transfer);
	return em_span_copy(request->url, url, sizeof(url))
		   && curl_easy_setopt(easy, CURLOPT_URL, url) == CURLE_OK
		   && curl_multi_add_handle(http.multi, easy) == CURLM_OK;
}

static void describe(const transfer_t *transfer, CURLcode result,
		em_http_response_t *response)
{
	if(transfer->too_large) {
		em_fail(&response->error, "the answer is larger than %d bytes",
				EM_XML_MAX_BYTES);
	} else if(result != CURLE_OK) {
		em_fail(&response->error, "%s", curl_easy_strerror(result));
	} else {
		curl_easy_getinfo(
				transfer->easy, CURLINFO_RESPONSE_CODE, &response->status);
		if(response->status / 100 != 2)
			em_fail(&response->error, "HTTP status %ld", response->status);
	}
}

/* The connection is free for the next request by the time done runs. */
static void finish(transfer_t *transfer, CURLcode result)
{
	em_http_response_t response = {.body = em_buf_span(&transfer->body)};

	describe(transfer, result, &response);
	curl_multi_remove_handle(http.multi, transfer->easy);
	curl_easy_cleanup(transfer->easy);
	curl_slist_free_all(transfer->headers);
	curl_slist_free_all(transfer->addresses);
	http.https_count -= transfer->is_https;
	transfer->done(transfer->context, &response);
	em_buf_free(&transfer->body);
	free(transfer);
	/* Else the heap keeps the size that it had while a server was silent. */
	if(--http.under_way == 0 && http.has_had_burst) {
		http.has_had_burst = false;
		malloc_trim(0);
	}
}

void em_http_send(
		const em_http_request_t *request, em_http_done_t *done, void *context)
{
	em_origin_t server = {.host = EM_NO_SPAN};
	transfer_t *transfer;

	em_url_origin(request->url, &server);
	if(server.is_https && http.most_https
			&& http.https_count >= http.most_https) {
		done(context,
				&(em_http_response_t){.error = {"too many https lookups for "
												"the shared memory (-m)"}});
		return;
	}
	transfer = malloc(sizeof(*transfer));
	if(!transfer) {
		done(context, &(em_http_response_t){.error = {"out of memory"}});
		return;
	}
	*transfer = (transfer_t){.body = em_buf_growing(&em_libc_alloc),
			.is_https = server.is_https,
			.done = done,
			.context = context};
	http.https_count += server.is_https;
	http.has_had_burst |= ++http.under_way >= BURST;
	if(request->timeout_ms <= 0) /* which to libcurl is "for ever" */
		finish(transfer, CURLE_OPERATION_TIMEDOUT);
	else if(!give_addresses(transfer, &server))
		finish(transfer, CURLE_COULDNT_RESOLVE_HOST);
	else if(!start(transfer, request))
		finish(transfer, CURLE_OUT_OF_MEMORY);
}

static void act(curl_socket_t fd, uint32_t events)
{
	const CURLMsg *message;
	int count;

	curl_multi_socket_action(http.multi, fd,
			(events & (EPOLLIN | EPOLLHUP) ? CURL_CSELECT_IN : 0)
					| (events & EPOLLOUT ? CURL_CSELECT_OUT : 0)
					| (events & EPOLLERR ? CURL_CSELECT_ERR : 0),
			&count);
	while((message = curl_multi_info_read(http.multi, &count))) {
		char *transfer = NULL;

		curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &transfer);
		finish((transfer_t *)transfer, message->data.result);
	}
}

static int wait_ms(void)
{
	int64_t left = http.timer_at - em_clock_ms();

	if(http.timer_at == NEVER)
		return -1;
	return left > 0 ? (int)left : 0;
}

bool em_http_run(void)
{
	struct epoll_event events[EVENTS_AT_ONCE];
	int count = epoll_wait(http.epoll, events, EVENTS_AT_ONCE, wait_ms());
	bool readable = false;

	for(int i = 0; i < count; i++) {
		if(events[i].data.fd == http.other_fd)
			readable = true;
		else
			act(events[i].data.fd, events[i].events);
	}
	if(wait_ms() == 0) {
		http.timer_at = NEVER;
		act(CURL_SOCKET_TIMEOUT, 0);
	}
	return readable;
}
