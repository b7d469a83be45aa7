/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "repair.h"

#include "../../../core/events.h"
#include "../../../core/parser/parse_hname2.h"
#include "../../../core/parser/parse_to.h"

#include "../sip/header_lines.h"
#include "call.h"
#include "counters.h"

#define MAX_HOPS 255 /* RFC 3261 20.22 */

/* The request, as it is written anew line by line. */
typedef struct
{
	em_buf_t out;
	em_span_t body;
	em_span_t call_id;
	hdr_flags_t kept;
	/* A datagram has BUF_SIZE to itself; in a stream the next message follows.
	 */
	bool may_grow;
	bool had_length;
	unsigned faults;
} repair_t;

static bool is_padding(char c)
{
	return c == '\0' || em_is_space(c);
}

static em_span_t cut_line(em_span_t *rest)
{
	const char *start = rest->s;

	em_span_cut(rest, '\n');
	return em_span_between(start, rest->s);
}

static em_span_t first_line(em_span_t field)
{
	return cut_line(&field);
}

static em_span_t value_of(em_span_t field)
{
	em_span_cut(&field, ':');
	return em_span_trim(field);
}

static hdr_types_t type_of(em_span_t field)
{
	hdr_field_t header = {.type = HDR_ERROR_T};

	if(memchr(field.s, ':', field.len))
		parse_sip_header_name(
				(char *)field.s, em_span_end(field), &header, 0, 0);
	return header.type;
}

/* The core leaves From for tm to parse. */
static bool is_party(const hdr_field_t *header, const char *end)
{
	to_body_t party = {.error = 0};

	parse_to(header->body.s, end, &party);
	free_to_params(&party);
	return party.error == PARSE_OK;
}

/* Kamailio is the judge. Its parsers look beyond the end of the line. */
static bool parses(em_span_t field)
{
	static char storage[BUF_SIZE + sizeof(CRLF)];
	em_buf_t copy = em_buf_fixed(storage, sizeof(storage));
	hdr_field_t header = {.type = HDR_ERROR_T};
	const char *next;
	bool good;

	em_buf_add(&copy, field);
	em_buf_add_z(&copy, CRLF);
	if(copy.failed)
		return false;
	next = get_hdr_field(storage, storage + copy.len, &header);
	good = header.type != HDR_ERROR_T && next == storage + field.len
		   && (header.type != HDR_FROM_T
				   || is_party(&header, storage + copy.len));
	clean_hdr_field(&header);
	return good;
}

/* A line that has lost its first letter to a space continues the one before.
 * These headers cannot be spared, so only the continuation goes. */
static em_span_t without_stray_fold(em_span_t field, hdr_types_t type)
{
	em_span_t first = first_line(field);

	if(first.len == field.len || value_of(first).len == 0)
		return field;
	if(type == HDR_CALLID_T)
		return first;
	return !parses(field) && parses(first) ? first : field;
}

static bool is_hop_count(em_span_t field)
{
	uint64_t hops;

	return em_span_to_uint(value_of(field), 10, &hops) && hops <= MAX_HOPS;
}

/* As nearly everybody writes it, given that its value is a number. */
static bool is_plain_length(em_span_t field)
{
	em_span_t digits = value_of(field);

	if(!em_span_take(&field, "Content-Length:") || digits.len > 9)
		return false;
	while(em_span_take(&field, " "))
		;
	return field.s == digits.s
		   && em_span_is(em_span_skip(field, digits.len), CRLF);
}

/* With any other length a PSAP would refuse the request or cut its body short
 * (RFC 3261 18.3). */
static bool is_length_of(em_span_t field, em_span_t body)
{
	uint64_t length;

	if(!em_span_to_uint(value_of(field), 10, &length) || length > body.len)
		return false;
	for(size_t i = length; i < body.len; i++)
		if(!is_padding(body.s[i]))
			return false;
	return is_plain_length(field) || parses(field);
}

/* As much of the header field as can stay. */
static em_span_t sound_part(
		const repair_t *repair, em_span_t field, hdr_types_t type)
{
	bool is_first = !(repair->kept & HDR_T2F(type));

	switch(type) {
		case HDR_VIA_T:
			field = without_stray_fold(field, type);
			return is_first || parses(field) ? field : EM_NO_SPAN;
		case HDR_FROM_T:
		case HDR_TO_T:
		case HDR_CALLID_T:
		case HDR_CSEQ_T:
			return is_first ? without_stray_fold(field, type) : EM_NO_SPAN;
		case HDR_MAXFORWARDS_T:
			return is_first && is_hop_count(field) ? field : EM_NO_SPAN;
		case HDR_CONTENTLENGTH_T:
			return is_first && is_length_of(field, repair->body) ? field
																 : EM_NO_SPAN;
		case HDR_RETRY_AFTER_T:
			return parses(field) ? field : EM_NO_SPAN;
		default:
			return field;
	}
}

static void copy_field(repair_t *repair, em_span_t field)
{
	hdr_types_t type = type_of(field);
	em_span_t sound;

	if(type == HDR_ERROR_T) {
		repair->faults++;
		return;
	}
	sound = sound_part(repair, field, type);
	repair->faults += sound.len < field.len;
	repair->had_length |= type == HDR_CONTENTLENGTH_T;
	if(sound.len == 0)
		return;
	repair->kept |= HDR_T2F(type);
	if(type == HDR_CALLID_T)
		repair->call_id = value_of(sound);
	em_buf_add(&repair->out, sound);
}

static void copy_fields(repair_t *repair, em_span_t headers)
{
	em_lines_t lines = em_header_lines(headers);

	for(em_span_t field; (field = em_header_lines_next(&lines)).len;)
		copy_field(repair, field);
}

/* Everything but the body. `rest` follows the request line. */
static void copy_head(repair_t *repair, em_span_t rest)
{
	em_span_t headers = em_header_block_cut(&rest);
	em_span_t blank = cut_line(&rest);

	repair->body = rest;
	copy_fields(repair, headers);
	if(repair->may_grow && repair->had_length
			&& !(repair->kept & HDR_CONTENTLENGTH_F))
		em_buf_printf(&repair->out, "Content-Length: %zu" CRLF, rest.len);
	if(blank.len == 0 || blank.s[blank.len - 1] != '\n') {
		repair->faults++;
		blank = EM_SPAN(CRLF);
	}
	em_buf_add(&repair->out, blank);
}

/* The core steps over the same bytes. */
static em_span_t cut_start_line(em_span_t *rest)
{
	while(rest->len && is_padding(rest->s[0]))
		*rest = em_span_skip(*rest, 1);
	return cut_line(rest);
}

/* Within the dialog, the caller's To still says what was dialled. */
static bool is_emergency_request(em_span_t start_line, em_span_t headers)
{
	em_span_t method = em_span_cut(&start_line, ' ');
	em_span_t uri = em_span_cut(&start_line, ' ');
	em_dialled_t dialled;
	em_address_t to;

	if(em_span_take(&method, "SIP/") || !em_span_take(&start_line, "SIP/"))
		return false;
	return em_is_emergency_uri(uri, &dialled)
		   || (em_address_parse(em_header_value(headers, "To"), &to)
				   && em_is_emergency_uri(to.uri, &dialled));
}

static void report(const repair_t *repair)
{
	const em_call_t call = {.call_id = repair->call_id};

	em_count(EM_COUNT_REPAIRS);
	em_call_warn(&call, "unreadable header lines mended or left out: %u",
			repair->faults);
}

static void rewrite(
		str *data, em_span_t start_line, em_span_t rest, bool may_grow)
{
	static char storage[BUF_SIZE];
	repair_t repair = {.out = em_buf_fixed(storage, sizeof(storage)),
			.may_grow = may_grow};

	em_buf_add(&repair.out, start_line);
	copy_head(&repair, rest);
	em_buf_add(&repair.out, repair.body);
	if(repair.out.failed || (!may_grow && repair.out.len > (size_t)data->len))
		return;
	report(&repair);
	memcpy(data->s, storage, repair.out.len + 1);
	data->len = (int)repair.out.len;
}

/* The first pass writes nothing, as nearly every request is sound. */
static int on_data_in(sr_event_param_t *event)
{
	em_span_t rest = em_span_of(event->data);
	em_span_t start_line = cut_start_line(&rest);
	repair_t trial = {.out.failed = true};

	if(!is_emergency_request(start_line, rest))
		return 0;
	copy_head(&trial, rest);
	if(trial.faults)
		rewrite(event->data, start_line, rest,
				event->rcv->bind_address->proto == PROTO_UDP);
	return 0;
}

int em_repair_init(void)
{
	return sr_event_register_cb(SREV_NET_DATA_IN, on_data_in);
}
