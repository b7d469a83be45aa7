/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "transport.h"

#include "../../../core/cfg_core.h"
#include "../../../core/dst_blocklist.h"
#include "../../../core/dset.h"
#include "../../../core/hashes.h"
#include "../../../core/msg_translator.h"
#include "../../../core/script_cb.h"
#include "../../../core/locking.h"
#include "../../../core/parser/parse_content.h"
#include "../../../core/tcp_conn.h"

#include "../base/clock.h"
#include "ping.h"
#include "settings.h"
#include "sockets.h"

#define LARGEST_FOR_UDP 1300
#define OUR_HEADERS 500 /* the most that a request grows by here */
#define PEERS 1024
#define RECHECK_MS 30000

/* A peer at which TCP has failed. Two that share a place take turns. */
typedef struct
{
	em_ping_t ping; /* first, so that each pointer is the other */
	em_destination_t address;
	int64_t recheck_at; /* 0: the place is free */
} peer_t;

static struct
{
	gen_lock_t lock;
	peer_t peers[PEERS];
} * udp_only;

static unsigned admins_flags;

static int apply_admins_flags(sip_msg_t *request, unsigned flags, void *unused)
{
	(void)flags;
	(void)unused;
	request->msg_flags |= admins_flags;
	return 1;
}

/* udp_mtu_try_proto would send our retry over UDP by TCP again. From now on
 * each request has the setting for itself, so that ours can drop it. */
static bool take_over_global_flags(void)
{
	admins_flags = global_req_flags & FL_MTU_FB_MASK;
	global_req_flags &= ~FL_MTU_FB_MASK;
	default_core_cfg.udp_mtu_try_proto = PROTO_NONE;
	return !admins_flags
		   || register_script_cb(
					  apply_admins_flags, PRE_SCRIPT_CB | REQUEST_CB, NULL)
					  == 0;
}

bool em_transport_init(void)
{
	if(!em_settings.tcp_timeout)
		return true;
	if(!em_has_socket(AF_UNSPEC, EM_TCP)) {
		LM_NOTICE("there is no TCP socket: large requests go over UDP\n");
		return true;
	}
	if(!default_core_cfg.udp_mtu)
		default_core_cfg.udp_mtu = LARGEST_FOR_UDP;
	udp_only = shm_mallocxz(sizeof(*udp_only));
	return udp_only && lock_init(&udp_only->lock) && take_over_global_flags();
}

bool em_transport_can_use_tcp(void)
{
	return udp_only != NULL;
}

static peer_t *place_of(const em_destination_t *to)
{
	unsigned hash =
			get_hash1_raw2((const char *)to->address, sizeof(to->address));

	return &udp_only->peers[(hash + to->port) % PEERS];
}

static void on_recheck(em_ping_t *ping, int status)
{
	lock_get(&udp_only->lock);
	if(status)
		((peer_t *)ping)->recheck_at = 0;
	lock_release(&udp_only->lock);
}

void em_transport_avoid_tcp(const em_destination_t *to)
{
	lock_get(&udp_only->lock);
	*place_of(to) = (peer_t){{on_recheck}, *to, em_clock_ms() + RECHECK_MS};
	lock_release(&udp_only->lock);
}

void em_transport_try_tcp_again(const struct dest_info *peer)
{
	union sockaddr_union address = peer->to;
	em_destination_t to;
	struct ip_addr ip;

	if(!udp_only)
		return;
	su2ip_addr(&ip, &address);
	to = em_destination_at(&ip, su_getport(&address), PROTO_UDP);
	lock_get(&udp_only->lock);
	if(em_destination_equal(&place_of(&to)->address, &to))
		place_of(&to)->recheck_at = 0;
	lock_release(&udp_only->lock);
}

/* With an OPTIONS, so that no call pays for finding out. */
static void recheck(peer_t *peer, em_destination_t to)
{
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t uri = em_buf_fixed(storage, sizeof(storage));

	to.transport = EM_TCP;
	em_destination_write(&to, &uri);
	em_ping(em_buf_span(&uri), NULL, &peer->ping);
}

static bool takes_tcp(const em_destination_t *to)
{
	peer_t *peer = place_of(to);
	int64_t now = em_clock_ms();
	bool has_failed;
	bool is_due;

	lock_get(&udp_only->lock);
	has_failed = peer->recheck_at && em_destination_equal(&peer->address, to);
	is_due = has_failed && peer->recheck_at <= now;
	if(is_due)
		peer->recheck_at = now + RECHECK_MS;
	lock_release(&udp_only->lock);
	if(is_due)
		recheck(peer, *to);
	return !has_failed;
}

/* On a stream, Content-Length alone says where a message ends. */
static bool is_framed(sip_msg_t *request)
{
	size_t length = em_message_of(request).body.len;

	return request->content_length
		   && (size_t)get_content_length(request) == length;
}

/* That an address failed a minute ago is no reason not to call it now. */
static void ignore_blocklist(sip_msg_t *request, const em_destination_t *to)
{
#ifdef USE_DST_BLOCKLIST
	struct dest_info peer = em_dest_info(to);

	if(!cfg_get(core, core_cfg, use_dst_blocklist))
		return;
	request->fwd_send_flags.blst_imask |=
			BLST_ERR_SEND | BLST_ERR_CONNECT | BLST_ERR_TIMEOUT | BLST_503;
	dst_blocklist_del(&peer, request);
	peer.proto = PROTO_TCP;
	dst_blocklist_del(&peer, request);
#else
	(void)request;
	(void)to;
#endif
}

bool em_transport_prepare(
		sip_msg_t *request, const em_destination_t *to, bool may_use_tcp)
{
	ignore_blocklist(request, to);
	if(!udp_only)
		return false;
	request->msg_flags &= ~FL_MTU_FB_MASK;
	if(!may_use_tcp || to->transport != EM_UDP || !is_framed(request)
			|| em_is_own_socket(to) || !takes_tcp(to))
		return false;
	request->msg_flags |= FL_MTU_TCP_FB;
	/* From the listening address, by which the peer may know us. */
	request->fwd_send_flags.f |= SND_F_FORCE_SOCKET;
	return true;
}

void em_transport_prepare_single(sip_msg_t *request)
{
	struct dest_info peer;
	em_destination_t to;

	if(!udp_only || request->len < LARGEST_FOR_UDP - OUR_HEADERS
			|| !em_destination_parse(em_span_of(GET_NEXT_HOP(request)), &to))
		return;
	peer = em_dest_info(&to);
	peer.proto = PROTO_TCP;
	if(em_connection_to(&peer) == EM_CONNECTION_UP
			&& parse_headers(request, HDR_CONTENTLENGTH_F, 0) == 0)
		em_transport_prepare(request, &to, true);
}

em_connection_t em_connection_to(const struct dest_info *peer)
{
	union sockaddr_union address = peer->to;
	struct tcp_connection *connection;
	em_connection_t state;
	struct ip_addr ip;

	if(peer->proto != PROTO_TCP && peer->proto != PROTO_TLS)
		return EM_CONNECTION_UP;
	su2ip_addr(&ip, &address);
	connection = tcpconn_get(0, &ip, su_getport(&address), NULL, 0);
	if(!connection)
		return EM_CONNECTION_GONE;
	state = connection->state == S_CONN_CONNECT ? EM_CONNECTION_OPENING
												: EM_CONNECTION_UP;
	tcpconn_put(connection);
	return state;
}
