/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "scrape.h"

#include "../../../core/cfg/cfg_struct.h"
#include "../../../core/tcp_conn.h"
#include "../../../core/tcp_server.h"

#include "../base/clock.h"
#include "lookup/process.h"
#include "metrics.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

/* Half of Kamailio's default tcp_conn_wq_max. */
#define PIECE (16UL * 1024)
/* For a reader that takes nothing, while others wait. */
#define PATIENCE_MS 2000
/* Prometheus's default scrape_timeout. */
#define STALE_MS 10000

typedef struct
{
	int connection;
	char protocol;
	int64_t asked_at;
} scrape_t;

static int ends[2] = {-1, -1};

bool em_scrape_init(void)
{
	if(!module_loaded("xhttp"))
		return true;
	em_processes_reserve(1);
	return pipe2(ends, O_CLOEXEC | O_NONBLOCK) == 0;
}

int em_emergency_send_metrics(sip_msg_t *request)
{
	const scrape_t scrape = {
			request->rcv.proto_reserved1, request->rcv.proto, em_clock_ms()};

	if(ends[1] < 0)
		return EM_OFF;
	if(!IS_HTTP(request) || !scrape.connection)
		return EM_NO;
	return write(ends[1], &scrape, sizeof(scrape)) > 0 ? EM_YES : EM_BUSY;
}

/* The bytes that Kamailio still has to write, or -1 if it is closed. */
static long backlog(int id)
{
	struct tcp_connection *connection = tcpconn_get(id, NULL, 0, NULL, 0);
	long bytes;

	if(!connection)
		return -1;
	bytes = connection->wbuf_q.queued;
	tcpconn_put(connection);
	return bytes;
}

static bool has_drained(int connection)
{
	int64_t deadline = em_clock_ms() + PATIENCE_MS;
	long bytes;

	while((bytes = backlog(connection)) > 0 && em_clock_ms() < deadline)
		poll(NULL, 0, 2);
	return bytes == 0;
}

static bool send_text(const scrape_t *scrape, em_span_t text)
{
	struct dest_info to;

	init_dest_info(&to);
	to.id = scrape->connection;
	to.proto = scrape->protocol;
	to.to.s.sa_family = AF_INET; /* with no port, only the id counts */
	to.send_flags.f = SND_F_FORCE_CON_REUSE;
	for(; text.len; text = em_span_skip(text, PIECE))
		if(!has_drained(to.id)
				|| tcp_send(&to, NULL, text.s,
						   (unsigned)(text.len < PIECE ? text.len : PIECE))
						   < 0)
			return false;
	return true;
}

static void answer(const scrape_t *scrape)
{
	em_buf_t page = em_buf_growing(&em_libc_alloc);
	char storage[160];
	em_buf_t head = em_buf_fixed(storage, sizeof(storage));
	em_span_t body;

	em_metrics_write(&page);
	body = page.failed ? EM_NO_SPAN : em_buf_span(&page);
	em_buf_printf(&head,
			"HTTP/1.1 %s\r\nContent-Length: %zu\r\n"
			"Content-Type: text/plain; version=0.0.4; charset=utf-8\r\n\r\n",
			page.failed ? "500 Out Of Memory" : "200 OK", body.len);
	if(!send_text(scrape, em_buf_span(&head)) || !send_text(scrape, body))
		LM_WARN("the reader of the metrics has stalled or left\n");
	em_buf_free(&page);
}

static void run(void)
{
	struct pollfd queue = {.fd = ends[0], .events = POLLIN};
	scrape_t scrape;

	for(;; poll(&queue, 1, -1)) {
		cfg_update();
		if(read(ends[0], &scrape, sizeof(scrape)) == sizeof(scrape)
				&& em_clock_ms() < scrape.asked_at + STALE_MS
				&& backlog(scrape.connection) >= 0)
			answer(&scrape);
	}
}

int em_scrape_fork(void)
{
	return ends[0] < 0 ? 0
					   : em_process_spawn("emergency_ims metrics", true, run);
}
