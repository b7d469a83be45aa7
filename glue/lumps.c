/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "lumps.h"

#include "../../../core/data_lump.h"

#include "../sip/header.h"

/* A lump's type is copied wherever the lump is. Ours come after Kamailio's. */
#define FIRST_OWN_TYPE (HDR_EOH_T + 1)

static em_last_edit_t *last_edit;

static bool is_own(const struct lump *place)
{
	return (int)place->type >= FIRST_OWN_TYPE;
}

static bool is_in_body(const sip_msg_t *msg, em_span_t part)
{
	return msg->eoh && part.s > msg->eoh;
}

static struct lump *list_for(const sip_msg_t *msg, em_span_t part)
{
	return is_in_body(msg, part) ? msg->body_lumps : msg->add_rm;
}

static em_span_t extent_of(const sip_msg_t *msg, const struct lump *place)
{
	return em_span(msg->buf + place->u.offset,
			place->op == LUMP_DEL ? (size_t)place->len : 0);
}

/* Steps through what is added at a place, in the order of printing. */
typedef struct
{
	struct lump *before, *after;
} additions_t;

static additions_t additions_at(const struct lump *place)
{
	return (additions_t){place->before, place->after};
}

static struct lump *next_added(additions_t *rest)
{
	struct lump *added = rest->before ? rest->before : rest->after;

	if(rest->before)
		rest->before = added->before;
	else if(added)
		rest->after = added->after;
	return added;
}

static em_span_t text_of(const struct lump *added)
{
	return added->op == LUMP_ADD ? em_span(added->u.value, (size_t)added->len)
								 : EM_NO_SPAN;
}

static bool adds_text(const struct lump *place)
{
	additions_t all = additions_at(place);

	for(struct lump *added; (added = next_added(&all));)
		if(text_of(added).len)
			return true;
	return false;
}

static void silence(const struct lump *place)
{
	additions_t all = additions_at(place);

	for(struct lump *added; (added = next_added(&all));)
		if(added->op == LUMP_ADD)
			added->len = 0;
}

static bool encloses(em_span_t outer, em_span_t inner)
{
	return outer.s <= inner.s && em_span_end(inner) <= em_span_end(outer);
}

/* What is inserted at the edge of a header line is a line of its own. */
static bool touches(
		const sip_msg_t *msg, const struct lump *place, em_span_t part)
{
	em_span_t extent;

	if(place->op != LUMP_DEL && place->op != LUMP_NOP)
		return false;
	extent = extent_of(msg, place);
	if(!extent.len && !adds_text(place))
		return false;
	if(!extent.len && is_in_body(msg, part))
		return encloses(part, extent);
	return extent.s < em_span_end(part) && part.s < em_span_end(extent);
}

static bool is_touched(
		const sip_msg_t *msg, em_span_t part, const struct lump *except)
{
	for(const struct lump *l = list_for(msg, part); l; l = l->next)
		if(l != except && touches(msg, l, part))
			return true;
	return false;
}

bool em_lumps_touch(sip_msg_t *msg, em_span_t part)
{
	return is_touched(msg, part, NULL);
}

static bool is_deleted(const sip_msg_t *msg, em_span_t part)
{
	for(const struct lump *l = list_for(msg, part); l; l = l->next)
		if(l->op == LUMP_DEL && encloses(extent_of(msg, l), part)
				&& !adds_text(l))
			return true;
	return false;
}

static void render(const sip_msg_t *msg, em_span_t part,
		const struct lump *except, em_buf_t *out)
{
	const char *done = part.s;

	for(const struct lump *l = list_for(msg, part); l; l = l->next) {
		additions_t all = additions_at(l);
		em_span_t extent;

		if(l == except || !touches(msg, l, part))
			continue;
		extent = extent_of(msg, l);
		if(extent.s > done)
			em_buf_add(out, em_span_between(done, extent.s));
		for(const struct lump *added; (added = next_added(&all));)
			em_buf_add(out, text_of(added));
		if(em_span_end(extent) > done)
			done = em_span_end(extent);
	}
	if(done < em_span_end(part))
		em_buf_add(out, em_span_between(done, em_span_end(part)));
}

void em_lumps_render(sip_msg_t *msg, em_span_t part, em_buf_t *out)
{
	render(msg, part, NULL, out);
}

/* A plain deletion that reaches further does no harm, and has other work. */
static void override_others(const sip_msg_t *msg, const struct lump *own)
{
	em_span_t part = extent_of(msg, own);

	for(struct lump *l = list_for(msg, part); l; l = l->next) {
		if(l == own || !touches(msg, l, part)
				|| (!adds_text(l) && !encloses(part, extent_of(msg, l))))
			continue;
		silence(l);
		l->op = LUMP_NOP;
		l->len = 0;
		l->type = HDR_OTHER_T;
	}
}

static bool add_text(struct lump *place, em_buf_t *text)
{
	if(text->len
			&& !insert_new_lump_after(
					place, text->s, (int)text->len, HDR_OTHER_T))
		return false;
	if(text->len)
		*text = em_buf_growing(text->alloc);
	return true;
}

static void redo(const sip_msg_t *msg, struct lump *own, em_rewrite_t how)
{
	em_span_t headers = em_span_between(msg->headers->name.s, msg->unparsed);
	em_buf_t now = em_buf_growing(&em_pkg_alloc);
	em_buf_t text = em_buf_growing(&em_pkg_alloc);
	struct lump *old = own->after;

	render(msg, extent_of(msg, own), own, &now);
	em_rewrite(how, headers, em_buf_span(&now), &text);
	if(!now.failed && !text.failed && add_text(own, &text))
		for(; old; old = old->after)
			old->len = 0;
	em_buf_free(&now);
	em_buf_free(&text);
}

static void settle_list(const sip_msg_t *msg, struct lump *list)
{
	for(struct lump *own = list; own; own = own->next) {
		em_rewrite_t how = (em_rewrite_t)(own->type - FIRST_OWN_TYPE);

		if(!is_own(own) || !is_touched(msg, extent_of(msg, own), own))
			continue;
		if(is_deleted(msg, extent_of(msg, own)))
			silence(own);
		else if(how != EM_REWRITE_NONE)
			redo(msg, own, how);
		override_others(msg, own);
	}
}

void em_lumps_settle(sip_msg_t *msg)
{
	settle_list(msg, msg->add_rm);
	settle_list(msg, msg->body_lumps);
	if(last_edit)
		last_edit(msg);
}

void em_lumps_set_last_edit(em_last_edit_t *edit)
{
	last_edit = edit;
}

static void on_sending(tm_cell_t *t, int type, struct tmcb_params *event)
{
	(void)t;
	em_lumps_settle(type == TMCB_REQUEST_FWDED ? event->req : event->rpl);
}

void em_lumps_settle_later(sip_msg_t *msg)
{
	static msg_ctx_id_t latest;
	bool is_request = msg->first_line.type == SIP_REQUEST;

	if(msg_ctx_id_match(msg, &latest) == 1
			|| (is_request ? msg->REQ_METHOD == METHOD_ACK : !em_transaction()))
		return;
	msg_ctx_id_set(msg, &latest);
	em_tm.register_tmcb(msg, em_transaction(),
			is_request ? TMCB_REQUEST_FWDED : TMCB_RESPONSE_FWDED, on_sending,
			NULL, NULL);
}

bool em_lumps_splice(
		sip_msg_t *msg, em_span_t part, em_buf_t *text, em_rewrite_t how)
{
	int offset = (int)(part.s - msg->buf);
	struct lump *place;

	if(part.len ? is_deleted(msg, part) : !text->len)
		return true;
	place = part.len ? del_lump(msg, offset, (int)part.len, HDR_OTHER_T)
					 : anchor_lump(msg, offset, 0, HDR_OTHER_T);
	if(!place)
		return false;
	if(!add_text(place, text)) {
		place->op = LUMP_NOP; /* better the old text than none */
		place->len = 0;
		return false;
	}
	if(part.len) {
		place->type = (hdr_types_t)(FIRST_OWN_TYPE + (int)how);
		override_others(msg, place);
		em_lumps_settle_later(msg);
	}
	return true;
}

static em_span_t lines_of(const struct lump *added)
{
	em_span_t text = text_of(added);

	return text.len && text.s[text.len - 1] == '\n' ? text : EM_NO_SPAN;
}

static bool has_any(em_span_t lines, const char *const *names)
{
	em_header_t header;

	for(; *names; names++)
		if(em_header_find(&(em_span_t){lines.s, lines.len}, *names, &header))
			return true;
	return false;
}

void em_lumps_take_back(sip_msg_t *msg, const char *const *names, em_buf_t *out)
{
	for(const struct lump *place = msg->add_rm; place; place = place->next) {
		additions_t all = additions_at(place);

		for(struct lump *added; (added = next_added(&all));) {
			if(is_own(place) || !has_any(lines_of(added), names))
				continue;
			em_buf_add(out, text_of(added));
			added->len = 0;
		}
	}
}

em_span_t em_lumps_added_line(sip_msg_t *msg, const char *name)
{
	em_header_t header;

	for(const struct lump *place = msg->add_rm; place; place = place->next) {
		additions_t all = additions_at(place);

		for(const struct lump *added; (added = next_added(&all));) {
			em_span_t lines = lines_of(added);

			if(em_header_find(&lines, name, &header))
				return header.line;
		}
	}
	return EM_NO_SPAN;
}
