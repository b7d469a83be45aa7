/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Handsets that register again and again, and the registrar that challenges
 * them. It is for a namespace, as it sends from all over 127.1.0.0/16.
 *
 *   crowd udp|tcp|reconnect HOST PORT OWN_PORT LOAD SECONDS
 *
 * LOAD is REGISTERs a second, or, if negative, how many wait for an answer at
 * once; over TCP each of those has a connection, which "reconnect" makes anew
 * for each REGISTER. After each second it prints how many were sent and how
 * many answered. */
#include "../../base/clock.h"

#include <arpa/inet.h>
#include <err.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#define SIZE 2048
#define BATCH 128
#define BUFFER (4 << 20)
#define FIRST_HANDSET 0x7f010001 /* 127.1.0.1 */
#define HANDSETS 60000

typedef struct
{
	char text[SIZE];
	struct iovec part;
	alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in_pktinfo))];
} datagram_t;

static struct sockaddr_in server = {.sin_family = AF_INET};
static long own_port;
static long sent, answered;
static bool reconnects;

static struct in_addr address_of(long serial)
{
	return (struct in_addr){
			htonl(FIRST_HANDSET + (uint32_t)(serial % HANDSETS))};
}

static size_t write_register(char *text, const char *transport)
{
	long n = sent++;

	return (size_t)snprintf(text, SIZE,
			"REGISTER sip:ims.example.com SIP/2.0\r\n"
			"Via: SIP/2.0/%s 127.1.0.1:%ld;branch=z9hG4bK%ld;rport\r\n"
			"Max-Forwards: 70\r\n"
			"From: <sip:001010%09ld@ims.example.com>;tag=1\r\n"
			"To: <sip:001010%09ld@ims.example.com>\r\n"
			"Call-ID: %ld@crowd.example.com\r\nCSeq: 1 REGISTER\r\n"
			"Contact: <sip:ue@127.1.0.1:%ld>;+g.3gpp.smsip;"
			"+sip.instance=\"<urn:gsma:imei:90420156-025763-0>\"\r\n"
			"Authorization: Digest username=\"ue@ims.example.com\","
			"realm=\"ims.example.com\",uri=\"sip:ims.example.com\",nonce=\"\","
			"response=\"\"\r\n"
			"Supported: path\r\nExpires: 600000\r\nContent-Length: 0\r\n\r\n",
			transport, own_port, n, n, n, n, own_port);
}

static void compose(datagram_t *datagram, struct msghdr *message)
{
	const struct in_pktinfo source = {.ipi_spec_dst = address_of(sent)};
	struct cmsghdr *control = (struct cmsghdr *)datagram->control;

	*control =
			(struct cmsghdr){CMSG_LEN(sizeof(source)), IPPROTO_IP, IP_PKTINFO};
	memcpy(CMSG_DATA(control), &source, sizeof(source));
	datagram->part = (struct iovec){
			datagram->text, write_register(datagram->text, "UDP")};
	*message = (struct msghdr){&server, sizeof(server), &datagram->part, 1,
			control, sizeof(datagram->control), 0};
}

/* Many to a system call, or one core could not send enough. */
static void send_datagrams(int fd, long due)
{
	static datagram_t datagrams[BATCH];
	struct mmsghdr messages[BATCH];
	unsigned count = 0;

	for(; count < BATCH && sent < due; count++)
		compose(&datagrams[count], &messages[count].msg_hdr);
	if(count)
		sendmmsg(fd, messages, count, 0);
}

static void challenge(int fd, const char *request)
{
	char text[SIZE + 32];
	int size = snprintf(text, sizeof(text), "SIP/2.0 401 Unauthorized%s",
			request + strcspn(request, "\r"));

	sendto(fd, text, (size_t)size, 0, (struct sockaddr *)&server,
			sizeof(server));
}

static void read_datagrams(int fd)
{
	static datagram_t datagrams[BATCH];
	struct mmsghdr messages[BATCH];

	for(int i = 0; i < BATCH; i++) {
		datagrams[i].part = (struct iovec){datagrams[i].text, SIZE - 1};
		messages[i].msg_hdr =
				(struct msghdr){.msg_iov = &datagrams[i].part, .msg_iovlen = 1};
	}
	for(int i = recvmmsg(fd, messages, BATCH, MSG_DONTWAIT, NULL); i-- > 0;) {
		datagrams[i].text[messages[i].msg_len] = '\0';
		if(datagrams[i].text[0] == 'R')
			challenge(fd, datagrams[i].text);
		else
			answered++;
	}
}

static void send_on_stream(int fd)
{
	char text[SIZE];

	send(fd, text, write_register(text, "TCP"), MSG_NOSIGNAL);
}

static int open_socket(int events, int type, struct in_addr host, long port)
{
	struct sockaddr_in own = {AF_INET, htons((uint16_t)port), host, {0}};
	int fd = socket(AF_INET, type, 0);
	struct epoll_event wanted = {EPOLLIN, {.fd = fd}};

	if(fd < 0 || bind(fd, (struct sockaddr *)&own, sizeof(own)) < 0
			|| (type == SOCK_STREAM
					&& connect(fd, (struct sockaddr *)&server, sizeof(server))
							   < 0)
			|| epoll_ctl(events, EPOLL_CTL_ADD, fd, &wanted) < 0)
		err(1, "socket");
	return fd;
}

static void open_stream(int events)
{
	send_on_stream(open_socket(events, SOCK_STREAM, address_of(sent), 0));
}

static void read_stream(int events, int fd)
{
	char text[SIZE];
	bool is_answer = recv(fd, text, sizeof(text), 0) > 0;

	answered += is_answer;
	if(reconnects) {
		close(fd);
		open_stream(events);
	} else if(is_answer) {
		send_on_stream(fd);
	} else {
		errx(1, "a connection was closed");
	}
}

static void read_all(int events, int udp, int wait_ms)
{
	struct epoll_event ready[BATCH];

	for(int i = epoll_wait(events, ready, BATCH, wait_ms); i-- > 0;) {
		if(ready[i].data.fd == udp)
			read_datagrams(udp);
		else
			read_stream(events, ready[i].data.fd);
	}
}

static void run(int events, int udp, long load, long seconds)
{
	const int64_t start = em_clock_ms();

	for(long second = 1; second <= seconds;) {
		int64_t now = em_clock_ms() - start;
		long due = load > 0 ? load * now / 1000 : answered - load;

		send_datagrams(udp, due);
		read_all(events, udp, sent < due ? 0 : 1);
		if(now >= second * 1000) {
			printf("%ld %ld\n", sent, answered);
			(void)fflush(stdout);
			second++;
		}
	}
}

int main(int count, char **arguments)
{
	const int buffer = BUFFER;
	int events = epoll_create1(0);
	long load;
	int udp;

	if(count != 7 || inet_pton(AF_INET, arguments[2], &server.sin_addr) != 1
			|| ntohl(server.sin_addr.s_addr) >> 24 != IN_LOOPBACKNET)
		errx(2, "usage: crowd udp|tcp|reconnect 127.x.y.z PORT OWN_PORT LOAD "
				"SECONDS");
	server.sin_port = htons((uint16_t)strtol(arguments[3], NULL, 10));
	own_port = strtol(arguments[4], NULL, 10);
	load = strtol(arguments[5], NULL, 10);
	udp = open_socket(
			events, SOCK_DGRAM, (struct in_addr){INADDR_ANY}, own_port);
	setsockopt(udp, SOL_SOCKET, SO_RCVBUF, &buffer, sizeof(buffer));
	reconnects = strcmp(arguments[1], "reconnect") == 0;
	while(strcmp(arguments[1], "udp") != 0 && sent < -load)
		open_stream(events);
	run(events, udp, load, strtol(arguments[6], NULL, 10));
	return 0;
}
