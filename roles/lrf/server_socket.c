/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "server_socket.h"

#include "../../../../core/globals.h"
#include "../../../../core/pass_fd.h"
#include "../../../../core/script_cb.h"
#include "../../../../core/socket_info.h"
#include "../../../../core/tcp_conn.h"
#include "../../../../core/timer.h"

#include <stdlib.h>

#define WORKERS 2
#define MAX_CONNECTIONS 64
#define MAX_SEEN 4096  /* in one sweep */
#define GENERATION_S 5 /* a connection lasts one or two of these */

/* The core's, which it declares in no header. */
extern gen_lock_t *tcpconn_lock;
extern struct tcp_connection **tcpconn_id_hash;

static struct socket_info *own;

bool em_lrf_socket_received(const sip_msg_t *msg)
{
	return own && msg->rcv.bind_address == own;
}

static int drop_sip(sip_msg_t *msg, unsigned flags, void *unused)
{
	(void)flags;
	(void)unused;
	return !em_lrf_socket_received(msg) || IS_HTTP(msg);
}

/* Once a socket has workers of its own, the core starts the common ones only
 * for a TCP socket, and no longer for a TLS socket. */
static void give_workers(void)
{
	if(!own->workers)
		own->workers = WORKERS;
	for(const struct socket_info *each = tcp_listen; each; each = each->next)
		if(!each->workers)
			return;
	for(struct socket_info *each = tls_listen; each; each = each->next)
		if(!each->workers)
			each->workers = tcp_cfg_children_no;
}

bool em_lrf_socket_init(void)
{
	str name = em_str(EM_SPAN("location"));

	own = ksr_get_socket_by_name(&name);
	if(!own)
		return true;
	if(own->proto != PROTO_TCP && own->proto != PROTO_TLS) {
		LM_ERR("the socket named \"location\" must be tcp or tls\n");
		return false;
	}
	give_workers();
	return register_script_cb(
				   drop_sip, PRE_SCRIPT_CB | REQUEST_CB | ONREPLY_CB, NULL)
		   == 0;
}

/* As the core chooses: the first that is not on loopback, or else the last. */
static struct socket_info *other_socket(void)
{
	struct socket_info *chosen = NULL;

	for(struct socket_info *each = *get_sock_info_list(own->proto); each;
			each = each->next)
		if(each != own && each->address.af == own->address.af
				&& (!chosen || chosen->flags & (SI_IS_LO | SI_IS_MCAST)))
			chosen = each;
	return chosen;
}

/* Else Via and Record-Route could name it, and a PSAP's BYE would be lost. */
static void send_from_others(void)
{
	struct socket_info **const defaults[] = {
			&sendipv4_tcp, &sendipv6_tcp, &sendipv4_tls, &sendipv6_tls};

	for(size_t i = 0; i < EM_COUNT(defaults); i++)
		if(*defaults[i] == own)
			*defaults[i] = other_socket();
}

static int by_age(const void *a, const void *b)
{
	int first = *(const int *)a;
	int second = *(const int *)b;

	return (first > second) - (first < second);
}

/* Oldest first: the core numbers connections as they come. */
static size_t list_connections(int *ids)
{
	size_t count = 0;

	TCPCONN_LOCK;
	for(size_t i = 0; i < TCP_ID_HASH_SIZE; i++)
		for(const struct tcp_connection *each = tcpconn_id_hash[i];
				each && count < MAX_SEEN; each = each->id_next)
			if(each->rcv.bind_address == own && each->state != S_CONN_BAD)
				ids[count++] = each->id;
	TCPCONN_UNLOCK;
	qsort(ids, count, sizeof(*ids), by_age);
	return count;
}

/* The TCP main process takes over the reference. */
static void hang_up(int id)
{
	struct tcp_connection *connection = tcpconn_get(id, NULL, 0, NULL, 0);
	long order[] = {(long)connection, CONN_EOF};

	if(connection && send_all(unix_tcp_sock, order, sizeof(order)) <= 0)
		tcpconn_put(connection);
}

static ticks_t sweep(ticks_t now, struct timer_ln *timer, void *unused)
{
	static int ids[MAX_SEEN];
	static ticks_t generation_began;
	static int last_old_id;
	size_t count = list_connections(ids);
	bool has_turned = now - generation_began >= S_TO_TICKS(GENERATION_S);

	(void)timer;
	(void)unused;
	for(size_t i = 0; i < count; i++)
		if(count - i > MAX_CONNECTIONS || (has_turned && ids[i] <= last_old_id))
			hang_up(ids[i]);
	if(has_turned) {
		generation_began = now;
		last_old_id = count ? ids[count - 1] : 0;
	}
	return (ticks_t)-1;
}

bool em_lrf_socket_bind(void)
{
	struct timer_ln *timer;

	if(!own)
		return true;
	send_from_others();
	timer = timer_alloc();
	if(!timer)
		return false;
	timer_init(timer, sweep, NULL, 0);
	return timer_add(timer, 1) == 0;
}
