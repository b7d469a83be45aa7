/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "message.h"

#include "../../../core/data_lump_rpl.h"
#include "../../../core/parser/parse_from.h"
#include "../../../core/parser/parse_to.h"

#include "../sip/header_lines.h"
#include "lumps.h"

em_message_t em_message_of(sip_msg_t *msg)
{
	const char *end = msg->buf + msg->len;
	em_span_t headers;
	em_span_t body;

	/* After an error, the headers before the bad one are still good. */
	if(parse_headers(msg, HDR_EOH_F, 0) < 0 || !msg->eoh)
		body = em_span(end, 0);
	else
		body = em_span_between(msg->eoh, end);
	em_span_cut(&body, '\n');
	if(!msg->headers)
		return (em_message_t){em_span(msg->unparsed, 0), body};
	headers = em_span_between(msg->headers->name.s, msg->unparsed);
	em_header_lines_note(headers);
	return (em_message_t){headers, body};
}

em_span_t em_all_headers(sip_msg_t *msg)
{
	em_span_t parsed = em_message_of(msg).headers;
	em_span_t rest = em_span_between(em_span_end(parsed), msg->buf + msg->len);
	const char *end;
	em_span_t line;

	do {
		end = rest.s;
		line = em_span_cut(&rest, '\n');
	} while(line.len && !em_span_is(line, "\r"));
	return em_span_between(parsed.s, end);
}

em_span_t em_ruri(sip_msg_t *msg)
{
	return em_span_of(GET_RURI(msg));
}

em_span_t em_call_id(sip_msg_t *msg)
{
	if(!msg->callid
			&& (parse_headers(msg, HDR_CALLID_F, 0) < 0 || !msg->callid))
		return EM_NO_SPAN;
	return em_span_trim(em_span_of(&msg->callid->body));
}

em_span_t em_from_tag(sip_msg_t *msg)
{
	if(parse_from_header(msg) < 0)
		return EM_NO_SPAN;
	return em_span_of(&get_from(msg)->tag_value);
}

static const to_body_t *to_body(sip_msg_t *msg)
{
	if(!msg->to && (parse_headers(msg, HDR_TO_F, 0) < 0 || !msg->to))
		return NULL;
	return get_to(msg);
}

em_span_t em_to_tag(sip_msg_t *msg)
{
	const to_body_t *to = to_body(msg);

	return to ? em_span_of(&to->tag_value) : EM_NO_SPAN;
}

em_span_t em_to_uri(sip_msg_t *msg)
{
	const to_body_t *to = to_body(msg);

	return to ? em_span_of(&to->uri) : EM_NO_SPAN;
}

int64_t em_age_ms(const sip_msg_t *msg)
{
	struct timeval age;

	gettimeofday(&age, NULL);
	timersub(&age, &msg->tval, &age);
	return msg->tval.tv_sec && age.tv_sec >= 0
				   ? age.tv_sec * 1000 + age.tv_usec / 1000
				   : 0;
}

bool em_is_initial(sip_msg_t *msg)
{
	return em_is_request(msg) && em_to_tag(msg).len == 0;
}

void em_log_request(
		sip_msg_t *msg, int level, const char *what, const char *detail)
{
	char storage[129];
	em_buf_t id = em_buf_fixed(storage, sizeof(storage));
	em_span_t text = em_call_id(msg);

	text.len = text.len < sizeof(storage) ? text.len : sizeof(storage) - 1;
	em_buf_add_printable(&id, text);
	LOG(level, "call %s: %s: %s\n", id.s, what, detail);
}

em_edit_t em_edit_begin(sip_msg_t *msg)
{
	return (em_edit_t){.msg = msg,
			.received = em_message_of(msg),
			.added = em_buf_growing(&em_pkg_alloc)};
}

static void splice(
		em_edit_t *edit, em_span_t part, em_buf_t *text, em_rewrite_t how)
{
	if(text->failed || !em_lumps_splice(edit->msg, part, text, how))
		edit->failed = true;
	em_buf_free(text);
}

void em_edit_replace(em_edit_t *edit, em_span_t part, em_buf_t *text)
{
	splice(edit, part, text, EM_REWRITE_NONE);
}

em_span_t em_as_edited(sip_msg_t *msg, em_span_t part, em_buf_t *storage)
{
	if(!em_lumps_touch(msg, part))
		return part;
	em_lumps_render(msg, part, storage);
	return storage->failed ? part : em_buf_span(storage);
}

em_span_t em_contact_uri(sip_msg_t *msg)
{
	static char storage[2 * MAX_URI_SIZE];
	em_buf_t edited = em_buf_fixed(storage, sizeof(storage));
	em_span_t rest = em_all_headers(msg);
	em_address_t address;
	em_header_t header;
	em_values_t values;
	em_span_t value;

	if(em_header_find(&rest, "Contact", &header))
		value = em_as_edited(msg, header.line, &edited);
	else
		value = header.line = EM_NO_SPAN;
	if(!value.len)
		value = em_lumps_added_line(msg, "Contact");
	values = em_values(value.len ? value : header.line, "Contact");
	return em_values_next(&values, &value) && em_address_parse(value, &address)
				   ? address.uri
				   : EM_NO_SPAN;
}

void em_edit_rewrite(em_edit_t *edit, em_span_t line, em_rewrite_t how)
{
	em_buf_t edited = em_buf_growing(&em_pkg_alloc);
	em_buf_t text = em_buf_growing(&em_pkg_alloc);

	em_rewrite(how, EM_NO_SPAN, em_as_edited(edit->msg, line, &edited), &text);
	splice(edit, line, &text, how);
	em_buf_free(&edited);
}

int em_edit_commit(em_edit_t *edit)
{
	em_span_t last = em_span(em_span_end(edit->received.headers), 0);

	em_edit_replace(edit, last, &edit->added);
	if(!edit->failed)
		return EM_YES;
	LM_ERR("out of private memory: a message goes on with edits missing\n");
	return EM_NO_MEMORY;
}

void em_edit_add(em_edit_t *edit, const char *name, em_span_t value)
{
	em_buf_add_header(&edit->added, name, value);
}

void em_edit_remove_all(em_edit_t *edit, const char *const *names)
{
	for(; *names; names++)
		em_edit_remove(edit, *names);
}

void em_edit_remove(em_edit_t *edit, const char *name)
{
	em_span_t rest = edit->received.headers;
	em_buf_t nothing = em_buf_growing(&em_pkg_alloc);
	em_header_t header;

	while(em_header_find(&rest, name, &header))
		em_edit_replace(edit, header.line, &nothing);
}

static bool is_named(const em_header_t *header, const char *const *names)
{
	for(; *names; names++)
		if(em_header_is(header, *names))
			return true;
	return false;
}

/* Without a rewrite, the added headers of these names are left out. */
static void sift_added(
		em_edit_t *edit, const char *const *names, em_rewrite_t how)
{
	em_buf_t all = edit->added;
	em_header_t header;

	em_lumps_take_back(edit->msg, names, &all);
	edit->added = em_buf_growing(&em_pkg_alloc);
	edit->added.failed = all.failed;
	for(em_span_t rest = em_buf_span(&all); em_header_next(&rest, &header);) {
		if(!is_named(&header, names))
			em_buf_add(&edit->added, header.line);
		else if(how != EM_REWRITE_NONE)
			em_rewrite(how, EM_NO_SPAN, header.line, &edit->added);
	}
	em_buf_free(&all);
}

void em_edit_withhold(em_edit_t *edit, const char *const *names)
{
	sift_added(edit, names, EM_REWRITE_NONE);
	em_edit_remove_all(edit, names);
}

void em_edit_rewrite_all(em_edit_t *edit, const char *name, em_rewrite_t how)
{
	em_span_t rest = edit->received.headers;
	em_header_t header;

	while(em_header_find(&rest, name, &header))
		em_edit_rewrite(edit, header.line, how);
	sift_added(edit, (const char *const[]){name, NULL}, how);
}

em_message_t em_edit_content(em_edit_t *edit, em_body_t *storage)
{
	em_message_t content = edit->received;

	if(!em_lumps_touch(edit->msg, content.body))
		return content;
	content.body = em_as_edited(edit->msg, content.body, &storage->body);
	content.headers.len++; /* so that what was appended is inside */
	content.headers =
			em_as_edited(edit->msg, content.headers, &storage->headers);
	return content;
}

static void set_body(
		em_edit_t *edit, const em_message_t *content, em_rewrite_t how)
{
	static const char *const describing[] = {
			"Content-Type", "Content-Disposition", NULL};
	em_buf_t body = em_buf_growing(&em_pkg_alloc);
	bool failed_before = edit->failed;

	edit->failed = false;
	em_buf_add(&body, content->body);
	splice(edit, edit->received.body, &body, how);
	if(!edit->failed) {
		em_edit_withhold(edit, describing);
		em_buf_add(&edit->added, content->headers);
	}
	edit->failed |= failed_before;
}

void em_edit_set_body(em_edit_t *edit, const em_message_t *content)
{
	set_body(edit, content, EM_REWRITE_NONE);
}

void em_edit_set_edited_body(
		em_edit_t *edit, const em_body_t *edited, em_rewrite_t how)
{
	if(edited->headers.failed || edited->body.failed)
		edit->failed = true;
	else
		set_body(edit,
				&(em_message_t){em_buf_span(&edited->headers),
						em_buf_span(&edited->body)},
				how);
}

int em_remove_header(sip_msg_t *msg, const char *name)
{
	em_edit_t edit = em_edit_begin(msg);

	em_edit_remove(&edit, name);
	return em_edit_commit(&edit);
}

bool em_reply_add_header(sip_msg_t *request, em_span_t line)
{
	return add_lump_rpl(request, (char *)line.s, (int)line.len, LUMP_RPL_HDR);
}
