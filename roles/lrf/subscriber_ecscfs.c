/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "subscriber_ecscfs.h"

#include "../../../../core/forward.h"
#include "../../../../core/resolve.h"

#include "../../base/clock.h"
#include "../../glue/counters.h"
#include "../../glue/next_hop.h"
#include "../../glue/sockets.h"
#include "../../sip/event.h"
#include "settings.h"
#include "subscriber_settings.h"

#define MOST_ECSCFS 64
#define ENDED_CALLS_MS 200 /* they follow the full state */

em_agenda_t *em_watches;
static em_ecscf_t *ecscfs;

bool em_ecscfs_init(void)
{
	em_next_hops_adopt("lrf_ecscfs", em_lrf_settings.lrf_ecscfs);
	ecscfs = shm_mallocxz(MOST_ECSCFS * sizeof(*ecscfs));
	em_watches = ecscfs ? em_agenda_new() : NULL;
	return em_watches != NULL;
}

/* One server may have the same port for UDP and for TCP. */
static em_ecscf_t *place_for(const em_destination_t *address)
{
	em_ecscf_t *spare = NULL;

	for(em_ecscf_t *each = ecscfs; each < ecscfs + MOST_ECSCFS; each++) {
		if(!each->uri.len)
			spare = spare ? spare : each;
		else if(em_is_same_host(&each->address, address)
				&& each->address.port == address->port)
			return each;
	}
	if(spare)
		*spare = (em_ecscf_t){.address = *address};
	return spare;
}

static void list_addresses(em_span_t uri, bool is_listed[MOST_ECSCFS])
{
	em_destinations_t addresses;

	em_addresses_of(uri, &addresses);
	for(size_t i = 0; i < addresses.count; i++) {
		em_ecscf_t *ecscf = place_for(&addresses.items[i]);

		if(!ecscf)
			return;
		ecscf->uri = uri;
		is_listed[ecscf - ecscfs] = true;
	}
}

void em_ecscfs_update(void)
{
	bool is_listed[MOST_ECSCFS] = {false};
	em_span_t rest = em_span_z(em_lrf_settings.lrf_ecscfs);

	for(em_span_t uri; em_list_next(&rest, ',', &uri);)
		list_addresses(uri, is_listed);
	for(size_t i = 0; i < MOST_ECSCFS; i++) {
		em_ecscf_t *ecscf = &ecscfs[i];

		if(!is_listed[i])
			ecscf->uri = EM_NO_SPAN;
		else if(!ecscf->has_subscription
				&& !em_subscriber_settings.lrf_subscribe_per_call)
			ecscf->has_subscription =
					em_watch_add(ecscf, ecscf->uri, EM_NO_SPAN, EM_NO_SPAN);
	}
}

/* Via tells those on one host apart: over TCP the source port is any. */
em_ecscf_t *em_ecscf_of(sip_msg_t *request)
{
	em_destination_t source = em_source_of(request);
	em_ecscf_t *found = NULL;

	for(em_ecscf_t *each = ecscfs; each < ecscfs + MOST_ECSCFS; each++)
		if(each->uri.len && em_is_same_host(&each->address, &source)
				&& (!found
						|| each->address.port
								   == (request->via1->port ? request->via1->port
														   : SIP_PORT)))
			found = each;
	return found;
}

static bool describe(em_subscription_t *s, em_span_t uri, em_span_t call_id,
		em_span_t caller_tag)
{
	char storage[1024];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));

	em_event_write(call_id, caller_tag, &text);
	if(text.failed || !em_subscription_keep(&s->event, em_buf_span(&text)))
		return false;
	text = em_buf_fixed(storage, sizeof(storage));
	em_buf_add_z(&text, "sip:lrf@");
	if(s->socket) {
		em_destination_t own =
				em_destination_at(&s->socket->address, 0, PROTO_UDP);

		em_destination_write_host(&own, &text);
	}
	return em_subscription_keep(&s->local_uri, em_buf_span(&text))
		   && em_subscription_keep(&s->remote_uri, uri)
		   && em_subscription_keep(&s->watched_id, call_id)
		   && em_subscription_keep(&s->watched_tag, caller_tag);
}

bool em_watch_add(em_ecscf_t *ecscf, em_span_t uri, em_span_t call_id,
		em_span_t caller_tag)
{
	struct dest_info to = em_dest_info(&ecscf->address);
	em_watch_t *watch = em_agenda_is_full(em_watches)
								? NULL
								: em_subscription_new(sizeof(*watch));

	if(!watch)
		return false;
	watch->ecscf = ecscf;
	watch->subscription.to = ecscf->address;
	watch->subscription.socket = get_send_socket(NULL, &to.to, to.proto);
	if(!describe(&watch->subscription, uri, call_id, caller_tag)) {
		em_subscription_free(&watch->subscription);
		return false;
	}
	em_agenda_add(em_watches, &watch->subscription);
	return true;
}

bool em_watch_is_wanted(const em_watch_t *watch)
{
	return watch->ecscf->uri.len
		   && em_destination_equal(
				   &watch->ecscf->address, &watch->subscription.to);
}

static bool are_all_known(void)
{
	em_span_t rest = em_span_z(em_lrf_settings.lrf_ecscfs);
	em_destinations_t addresses = {.count = 1};

	for(em_span_t uri; addresses.count && em_list_next(&rest, ',', &uri);)
		em_addresses_of(uri, &addresses);
	return addresses.count > 0;
}

static bool has_told_all(const em_watch_t *watch)
{
	return watch->full_state_ms
		   && em_clock_ms() >= watch->full_state_ms + ENDED_CALLS_MS;
}

bool em_ecscfs_have_told_all(void)
{
	bool have_told;

	if(!em_watches || em_subscriber_settings.lrf_subscribe_per_call)
		return true;
	lock_get(&em_watches->lock);
	have_told = are_all_known();
	em_ecscfs_update();
	for(em_subscription_t *each = em_watches->first; each; each = each->next)
		have_told &= has_told_all((em_watch_t *)each);
	lock_release(&em_watches->lock);
	return have_told;
}

bool em_ecscf_is_followed(em_span_t address)
{
	str text = em_str(address);
	struct ip_addr ip;
	em_destination_t host;
	bool is_followed = false;

	if(!em_watches || str2ipxbuf(&text, &ip) < 0)
		return false;
	host = em_destination_at(&ip, 0, PROTO_UDP);
	lock_get(&em_watches->lock);
	for(em_subscription_t *each = em_watches->first; each; each = each->next)
		is_followed |= ((em_watch_t *)each)->state == EM_WATCH_ACTIVE
					   && !each->watched_id.len
					   && em_is_same_host(&each->to, &host);
	lock_release(&em_watches->lock);
	return is_followed;
}

void em_ecscf_complain(const em_ecscf_t *ecscf, const char *what)
{
	char storage[EM_MAX_DESTINATION_URI];
	em_buf_t address = em_buf_fixed(storage, sizeof(storage));

	em_count(EM_COUNT_LRF_SUBSCRIPTION_ERRORS);
	if(ecscf->is_failing)
		return;
	em_destination_write(&ecscf->address, &address);
	LM_WARN("subscription to the E-CSCF at %s: %s\n", storage, what);
}
