/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "admission.h"

#include "../../../core/resolve.h"
#include "../../../core/route.h"
#include "../../../core/xavp.h"

#include "counters.h"
#include "settings.h"

#include <sys/random.h>

#define ACCOUNTS 16384
/* The sender, then the two before it: S-CSCF, P-CSCF and handset. */
#define LEVELS 3
/* A transaction with its call state, less the copies of the request. */
#define BYTES_OF_A_CALL (24L * 1024)
#define COPIES 4
/* Real requests are smaller, those of an SBC's many callers among them. */
#define LARGE_REQUEST 8192
#define IPV6_SUBSCRIBER_BYTES 8 /* a /64 */

/* One block, which the xavp frees by its first member. */
typedef struct
{
	sr_data_t holder;
	long *accounts[LEVELS];
	long bytes;
} booking_t;

static str xavp_name = str_init("emergency_ims_source");
static long *accounts; /* by hash; sources that collide share one */
static uint64_t salt;
static msg_ctx_id_t refused;

bool em_admission_init(void)
{
	if(!em_settings.source_share)
		return true;
	accounts = shm_mallocxz(ACCOUNTS * sizeof(*accounts));
	return accounts && getentropy(&salt, sizeof(salt)) == 0;
}

/* FNV-1a, salted so that nobody can choose whose account to share. */
static uint64_t hash_of(uint64_t hash, em_span_t bytes)
{
	for(size_t i = 0; i < bytes.len; i++)
		hash = (hash ^ (uint8_t)bytes.s[i]) * 0x100000001b3;
	return hash;
}

static uint64_t hash_of_address(uint64_t hash, const struct ip_addr *ip)
{
	return hash_of(
			hash, em_span((const char *)ip->u.addr,
						  ip->len > 4 ? IPV6_SUBSCRIBER_BYTES : ip->len));
}

static long *account(uint64_t hash)
{
	return &accounts[(hash >> 32) % ACCOUNTS];
}

/* Where the sender had the request from, if it is a proxy: else one handset
 * would use up its P-CSCF's share at the E-CSCF. */
static uint64_t hash_of_origin(uint64_t source, const via_body_t *via)
{
	str host = via->received ? via->received->value : via->host;
	const struct ip_addr *ip = str2ip6(&host);

	return ip ? hash_of_address(source, ip)
			  : hash_of(source, em_span_of(&host));
}

static void book(const booking_t *booking, long bytes)
{
	for(size_t i = 0; i < EM_COUNT(booking->accounts); i++)
		if(booking->accounts[i])
			__atomic_add_fetch(booking->accounts[i], bytes, __ATOMIC_RELAXED);
}

static void on_xavp_free(void *data, sr_xavp_sfree_f release)
{
	const booking_t *booking = data;

	(void)release;
	book(booking, -booking->bytes);
}

static booking_t booking_for(sip_msg_t *request)
{
	uint64_t hash = hash_of_address(salt, &request->rcv.src_ip);
	booking_t booking = {.accounts = {account(hash)},
			.bytes = BYTES_OF_A_CALL + COPIES * (long)request->len};
	size_t level = 1;

	parse_headers(request, HDR_EOH_F, 0); /* as tm will */
	for(hdr_field_t *line = request->h_via1; line;
			line = next_sibling_hdr(line))
		for(const via_body_t *via = line->parsed; via && level < LEVELS;
				via = via->next)
			if(via != request->via1) {
				hash = hash_of_origin(hash, via);
				booking.accounts[level++] = account(hash);
			}
	if(level < LEVELS && request->len > LARGE_REQUEST)
		booking.accounts[LEVELS - 1] = account(hash_of(hash, EM_SPAN("large")));
	return booking;
}

/* Held against what is free, so that no number of sources can take it all. Each
 * level has half a share less than the one that it is a part of. */
static bool has_room(const booking_t *booking)
{
	long half = (long)(shm_available() / 200) * em_settings.source_share;

	for(long i = 0; i < LEVELS; i++)
		if(booking->accounts[i]
				&& *booking->accounts[i] > (LEVELS + 1 - i) * half)
			return false;
	return true;
}

static int hold(const booking_t *wanted)
{
	booking_t *booking = shm_malloc(sizeof(*booking));
	sr_xval_t value = {.type = SR_XTYPE_DATA, .v.data = (sr_data_t *)booking};

	if(!booking || !xavp_add_value(&xavp_name, &value, NULL)) {
		em_free(&em_shm_alloc, booking);
		return EM_NO_MEMORY;
	}
	*booking = *wanted;
	booking->holder = (sr_data_t){.p = booking, .pfree = on_xavp_free};
	book(booking, booking->bytes);
	return EM_YES;
}

int em_emergency_admit(sip_msg_t *request)
{
	booking_t booking;

	if(!accounts)
		return EM_OFF;
	if(xavp_get(&xavp_name, NULL))
		return EM_YES;
	booking = booking_for(request);
	if(has_room(&booking))
		return hold(&booking);
	if(!em_is_over_share(request))
		em_count(EM_COUNT_OVER_SHARE);
	msg_ctx_id_set(request, &refused);
	return EM_BUSY;
}

bool em_is_over_share(sip_msg_t *request)
{
	return !is_route_type(FAILURE_ROUTE)
		   && msg_ctx_id_match(request, &refused) == 1;
}
