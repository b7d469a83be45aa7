/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Later versions deprecate the only interface that Debian 12 has. */
#define CARES_NO_DEPRECATED

#include "dns.h"

#include "../sockets.h"

#include <ares.h>
#include <limits.h>
#include <poll.h>
#include <resolv.h>
#include <stdlib.h>

#define TIMEOUT_MS 700 /* c-ares doubles it for each try */
#define MAX_SERVICES 4
#define MAX_HOSTS 16

typedef struct
{
	char name[NS_MAXDNAME];
	em_transport_t transport;
	unsigned rank;
} service_t;

typedef struct
{
	em_name_t name;
	service_t services[MAX_SERVICES]; /* SRV names, the best first */
	size_t service_count, services_asked;
	size_t hosts_under_way;
	em_dns_answer_t answer;
} search_t;

typedef struct
{
	search_t *search;
	em_destination_t model; /* all but the address */
} host_t;

static const struct
{
	const char *naptr, *srv;
} labels[EM_TRANSPORTS] = {[EM_UDP] = {"SIP+D2U", "_sip._udp"},
		[EM_TCP] = {"SIP+D2T", "_sip._tcp"},
		[EM_TLS] = {"SIPS+D2T", "_sips._tcp"},
		[EM_SCTP] = {"SIP+D2S", "_sip._sctp"}};

static ares_channel channel;
static em_dns_done_t *on_done;
static size_t under_way;

/* As Kamailio's own resolver, we send nothing with "options attempts:0". */
static bool may_query(void)
{
	return _res.retry > 0;
}

bool em_dns_open(em_dns_done_t *done)
{
	struct ares_options options = {.timeout = TIMEOUT_MS,
			.tries = 2,
			.lookups = may_query() ? "fb" : "f"};
	ares_channel fresh;

	on_done = done;
	if(!under_way
			&& ares_init_options(&fresh, &options,
					   ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_LOOKUPS)
					   == ARES_SUCCESS) {
		if(channel)
			ares_destroy(channel);
		channel = fresh;
	}
	return channel != NULL;
}

static void note_ttl(search_t *search, unsigned ttl_s)
{
	if(ttl_s < search->answer.ttl_s)
		search->answer.ttl_s = ttl_s;
}

/* c-ares gives no TTL for NAPTR and SRV records. */
static void note_ttl_of_first(search_t *search, const uint8_t *reply, int len)
{
	const uint8_t *end = reply + len;
	int question = dn_skipname(reply + NS_HFIXEDSZ, end);
	const uint8_t *record = reply + NS_HFIXEDSZ + question + NS_QFIXEDSZ;
	int owner = question > 0 && record < end ? dn_skipname(record, end) : -1;
	uint32_t ttl;

	if(owner < 0 || record + owner + NS_RRFIXEDSZ > end)
		return;
	memcpy(&ttl, record + owner + 2UL * NS_INT16SZ, sizeof(ttl));
	note_ttl(search, ntohl(ttl));
}

static void end_host(search_t *search)
{
	if(--search->hosts_under_way)
		return;
	under_way--;
	on_done(&search->name, &search->answer);
	free(search);
}

static void take_address(host_t *host, const struct ares_addrinfo_node *node)
{
	em_destination_t to = host->model;

	to.ipv6 = node->ai_family == AF_INET6;
	if(to.ipv6)
		memcpy(to.address, &((struct sockaddr_in6 *)node->ai_addr)->sin6_addr,
				16);
	else
		memcpy(to.address, &((struct sockaddr_in *)node->ai_addr)->sin_addr, 4);
	if(!host->search->name.is_web && !em_can_send_to(&to))
		to.priority = UINT16_MAX; /* must not take a usable one's place */
	em_destinations_add(&host->search->answer.addresses, &to);
	note_ttl(host->search, (unsigned)node->ai_ttl);
}

static void on_addresses(
		void *context, int status, int timeouts, struct ares_addrinfo *found)
{
	host_t *host = context;
	search_t *search = host->search;

	/* A time-out beside an answer: the other IP version is missing. */
	if(status != ARES_SUCCESS || !found || !found->nodes || timeouts > 1)
		search->answer.lacks_hosts = true;
	if(found) {
		for(struct ares_addrinfo_node *n = found->nodes; n; n = n->ai_next)
			take_address(host, n);
		ares_freeaddrinfo(found);
	}
	free(host);
	end_host(search);
}

static void ask_host(search_t *search, const char *name, em_destination_t model)
{
	const struct ares_addrinfo_hints hints = {
			.ai_family = AF_UNSPEC, .ai_flags = ARES_AI_NOSORT};
	host_t *host = malloc(sizeof(*host));

	if(!host) {
		search->answer.lacks_hosts = true;
		return;
	}
	*host = (host_t){search, model};
	search->hosts_under_way++;
	ares_getaddrinfo(channel, name, NULL, &hints, on_addresses, host);
}

static void ask_own_host(search_t *search)
{
	const em_name_t *name = &search->name;
	em_transport_t transport = name->transport ? name->transport : EM_UDP;

	ask_host(search, name->host,
			(em_destination_t){.transport = (uint8_t)transport,
					.port = name->port ? name->port
									   : em_transport_port(transport)});
	end_host(search);
}

static void note_failure(search_t *search, int status)
{
	if(status != ARES_ENODATA && status != ARES_ENOTFOUND)
		search->answer.is_guess = true;
}

static void ask_next_service(search_t *search);

static void on_srv(
		void *context, int status, int timeouts, unsigned char *reply, int len)
{
	search_t *search = context;
	const service_t *service = &search->services[search->services_asked - 1];
	struct ares_srv_reply *records = NULL;
	size_t count = 0;

	(void)timeouts;
	if(status == ARES_SUCCESS)
		status = ares_parse_srv_reply(reply, len, &records);
	if(!records) {
		note_failure(search, status);
		ask_next_service(search);
		return;
	}
	search->answer.is_from_srv = true;
	note_ttl_of_first(search, reply, len);
	for(struct ares_srv_reply *r = records; r && count++ < MAX_HOSTS;
			r = r->next)
		if(*r->host) /* "." says that there is no such service */
			ask_host(search, r->host,
					(em_destination_t){.port = r->port,
							.priority = r->priority,
							.weight = r->weight,
							.transport = (uint8_t)service->transport});
	ares_free_data(records);
	end_host(search);
}

/* The first that has records settles the transport. */
static void ask_next_service(search_t *search)
{
	if(search->services_asked == search->service_count)
		ask_own_host(search);
	else
		ares_query(channel, search->services[search->services_asked++].name,
				ns_c_in, ns_t_srv, on_srv, search);
}

/* Keeps the best MAX_SERVICES, in the order of their rank. */
static void add_service(search_t *search, const service_t *service)
{
	size_t place = search->service_count;

	if(!em_has_socket(AF_UNSPEC, service->transport))
		return;
	for(; place && search->services[place - 1].rank > service->rank; place--)
		if(place < MAX_SERVICES)
			search->services[place] = search->services[place - 1];
	if(place < MAX_SERVICES)
		search->services[place] = *service;
	if(search->service_count < MAX_SERVICES)
		search->service_count++;
}

static void add_usual_services(search_t *search)
{
	const em_name_t *name = &search->name;

	for(em_transport_t each = EM_UDP; each < EM_TRANSPORTS; each++) {
		service_t service = {.transport = each};

		(void)snprintf(service.name, sizeof(service.name), "%s.%s",
				labels[each].srv, name->host);
		if(!name->transport || name->transport == each)
			add_service(search, &service);
	}
}

static void take_naptr(search_t *search, const struct ares_naptr_reply *record)
{
	service_t service = {
			.rank = (unsigned)record->order << 16 | record->preference};

	if(!em_span_is(em_span_z((const char *)record->flags), "s")
			|| !em_span_copy(em_span_z(record->replacement), service.name,
					sizeof(service.name)))
		return;
	for(service.transport = EM_UDP; service.transport < EM_TRANSPORTS;
			service.transport++)
		if(em_span_is(em_span_z((const char *)record->service),
				   labels[service.transport].naptr))
			add_service(search, &service);
}

static void on_naptr(
		void *context, int status, int timeouts, unsigned char *reply, int len)
{
	search_t *search = context;
	struct ares_naptr_reply *records = NULL;

	(void)timeouts;
	if(status == ARES_SUCCESS)
		status = ares_parse_naptr_reply(reply, len, &records);
	if(records)
		note_ttl_of_first(search, reply, len);
	else
		note_failure(search, status);
	for(const struct ares_naptr_reply *r = records; r; r = r->next)
		take_naptr(search, r);
	ares_free_data(records);
	if(!search->service_count)
		add_usual_services(search);
	ask_next_service(search);
}

static bool is_in_hosts_file(const char *name)
{
	struct hostent *entry;

	if(ares_gethostbyname_file(channel, name, AF_INET, &entry) != ARES_SUCCESS
			&& ares_gethostbyname_file(channel, name, AF_INET6, &entry)
					   != ARES_SUCCESS)
		return false;
	ares_free_hostent(entry);
	return true;
}

void em_dns_start(const em_name_t *name)
{
	search_t *search = malloc(sizeof(*search));

	if(!search) {
		on_done(name, &(em_dns_answer_t){.ttl_s = 0});
		return;
	}
	/* It counts as a host itself, until all the others are asked for. */
	*search = (search_t){
			.name = *name, .hosts_under_way = 1, .answer.ttl_s = UINT_MAX};
	under_way++;
	if(name->port || !may_query() || is_in_hosts_file(name->host)) {
		ask_own_host(search);
	} else if(name->transport) {
		add_usual_services(search);
		ask_next_service(search);
	} else {
		ares_query(channel, name->host, ns_c_in, ns_t_naptr, on_naptr, search);
	}
}

size_t em_dns_under_way(void)
{
	return under_way;
}

void em_dns_run(int other_fd, int ms)
{
	ares_socket_t sockets[ARES_GETSOCK_MAXNUM];
	struct pollfd fds[1 + ARES_GETSOCK_MAXNUM] = {{other_fd, POLLIN, 0}};
	unsigned wanted =
			(unsigned)ares_getsock(channel, sockets, ARES_GETSOCK_MAXNUM);
	nfds_t count = 1;

	for(unsigned i = 0; i < ARES_GETSOCK_MAXNUM; i++) {
		int events = (wanted >> i & 1 ? POLLIN : 0)
					 | (wanted >> (i + ARES_GETSOCK_MAXNUM) & 1 ? POLLOUT : 0);

		if(events)
			fds[count++] = (struct pollfd){sockets[i], (short)events, 0};
	}
	poll(fds, count, ms);
	for(nfds_t i = 1; i < count; i++)
		ares_process_fd(channel,
				fds[i].revents & ~POLLOUT ? fds[i].fd : ARES_SOCKET_BAD,
				fds[i].revents & POLLOUT ? fds[i].fd : ARES_SOCKET_BAD);
	ares_process_fd(channel, ARES_SOCKET_BAD, ARES_SOCKET_BAD); /* time-outs */
}
