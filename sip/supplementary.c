/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The core's SDP parser does not look into nested bodies, and cannot be linked
 * into the fuzzers. */
#include "supplementary.h"

#include "parts.h"
#include "uri.h"

/* What the session level says, and then each stream from there on. */
typedef struct
{
	bool deaf;
	bool no_address;
	bool awaits_bearer; /* RFC 3312: inactive, but not by the user's wish */
} stream_t;

static bool is_conversation(em_span_t media)
{
	return (em_span_take(&media, "audio ") || em_span_take(&media, "text "))
		   && !em_span_take(&media, "0 ");
}

static void read_line(em_span_t line, stream_t *stream)
{
	if(em_span_is(line, "a=sendonly") || em_span_is(line, "a=inactive"))
		stream->deaf = true;
	else if(em_span_is(line, "a=sendrecv") || em_span_is(line, "a=recvonly"))
		stream->deaf = false;
	else if(em_span_is(line, "a=curr:qos local none"))
		stream->awaits_bearer = true;
	else if(em_span_take(&line, "c="))
		stream->no_address = em_span_is(line, "IN IP4 0.0.0.0");
}

/* Reads up to the next "m=", and returns what follows it on that line. */
static em_span_t read_section(em_span_t *sdp, stream_t *stream)
{
	while(sdp->len) {
		em_span_t line = em_span_trim(em_span_cut(sdp, '\n'));

		if(em_span_take(&line, "m="))
			return line;
		read_line(line, stream);
	}
	return EM_NO_SPAN;
}

static bool holds(em_span_t sdp)
{
	stream_t session = {.deaf = false};
	em_span_t media = read_section(&sdp, &session);
	bool any = false;

	while(media.len) {
		stream_t stream = session;
		bool counts = is_conversation(media);

		media = read_section(&sdp, &stream);
		if(counts
				&& (stream.awaits_bearer
						|| !(stream.deaf || stream.no_address)))
			return false;
		any |= counts;
	}
	return any;
}

em_offer_t em_offer_of(const em_message_t *request)
{
	em_parts_t parts = em_parts(request);
	em_message_t sdp;

	if(!em_parts_find(&parts, "application/sdp", &sdp))
		return EM_OFFER_NONE;
	return holds(sdp.body) ? EM_OFFER_HOLDS : EM_OFFER_LISTENS;
}

/* A Call-ID may hold quotes and <>, but no ';'. */
bool em_dialog_id_parse(em_span_t value, em_dialog_id_t *dialog)
{
	*dialog = (em_dialog_id_t){
			em_span_trim(em_span_cut(&value, ';')), {EM_NO_SPAN, EM_NO_SPAN}};
	if(!em_param_find(value, "from-tag", &dialog->tags[0]))
		em_param_find(value, "remote-tag", &dialog->tags[0]);
	if(!em_param_find(value, "to-tag", &dialog->tags[1]))
		em_param_find(value, "local-tag", &dialog->tags[1]);
	return dialog->call_id.len > 0;
}

static bool read_refer_to(
		em_span_t headers, em_address_t *address, em_uri_t *uri)
{
	return em_address_parse(em_header_value(headers, "Refer-To"), address)
		   && em_uri_parse(address->uri, uri);
}

bool em_dialog_id_referred(
		em_span_t headers, em_buf_t *storage, em_dialog_id_t *dialog)
{
	em_address_t address;
	em_uri_t uri;

	if(!read_refer_to(headers, &address, &uri))
		return false;
	while(uri.headers.len) {
		em_span_t header = em_span_cut(&uri.headers, '&');

		if(!em_span_take(&header, "Replaces="))
			continue;
		em_buf_add_unescaped(storage, header);
		return !storage->failed
			   && em_dialog_id_parse(em_buf_span(storage), dialog);
	}
	return false;
}

bool em_refers_to_conference(em_span_t headers)
{
	em_address_t address;
	em_uri_t uri;

	return read_refer_to(headers, &address, &uri)
		   && em_param_find(address.params, "isfocus", NULL);
}
