/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "by_value.h"

#include "../sip/multipart.h"
#include "../sip/transfer.h"
#include "pidf.h"

#define MAX_CONTENT_ID 256

typedef struct
{
	em_message_t objects[EM_MAX_LOCATION_OBJECTS];
	bool was_read[EM_MAX_LOCATION_OBJECTS];
	size_t count;
	size_t parts_seen;
	bool over_limit;
} found_t;

void em_note_problem(em_buf_t *problems, const char *subject, const char *cause)
{
	em_error_t note;

	em_fail(&note, "%s: %s", subject, cause);
	if(strlen("; ") + strlen(note.text) < problems->size - problems->len
			&& !strstr(problems->s, note.text))
		em_buf_printf(problems, "%s%s", problems->len ? "; " : "", note.text);
}

static void consider(found_t *found, em_span_t type, em_message_t part)
{
	if(!em_body_is_pidf(type, part.body))
		return;
	if(found->count == EM_MAX_LOCATION_OBJECTS)
		found->over_limit = true;
	else
		found->objects[found->count++] = part;
}

static void find_objects(const em_conveyance_t *conveyance, found_t *found)
{
	em_multipart_t readers[EM_MAX_MULTIPART_DEPTH + 1];
	em_span_t type =
			em_span(conveyance->content_type.s, conveyance->content_type.len);
	em_message_t entity = conveyance->request;
	size_t depth = 0;
	em_part_t part;

	for(;;) {
		if(!em_multipart_open(&readers[depth], type, entity.body))
			consider(found, type, entity);
		else if(depth < EM_MAX_MULTIPART_DEPTH)
			depth++;
		else
			found->over_limit = true;
		while(depth && !em_multipart_next(&readers[depth - 1], &part))
			depth--;
		if(!depth)
			return;
		if(++found->parts_seen > EM_MAX_BODY_PARTS) {
			found->over_limit = true;
			return;
		}
		entity = (em_message_t){part.headers, part.body};
		type = em_header_value(part.headers, "Content-Type");
	}
}

/* Either side may have the brackets, quotes or "cid:" that the other lacks. */
static em_span_t bare_id(em_span_t id)
{
	static const char wrapping[] = "<>\"' \t\r\n";

	do {
		while(id.len && strchr(wrapping, id.s[0]))
			id = em_span_skip(id, 1);
	} while(em_span_take(&id, "cid:"));
	while(id.len && strchr(wrapping, id.s[id.len - 1]))
		id.len--;
	return id;
}

static bool is_spelt_like(em_span_t cid, em_span_t content_id)
{
	char storage[2][MAX_CONTENT_ID];
	em_buf_t a = em_buf_fixed(storage[0], MAX_CONTENT_ID);
	em_buf_t b = em_buf_fixed(storage[1], MAX_CONTENT_ID);

	em_buf_add_unescaped(&a, cid);
	em_buf_add_unescaped(&b, content_id);
	return !a.failed && !b.failed
		   && em_span_equal_nocase(
				   bare_id(em_buf_span(&a)), bare_id(em_buf_span(&b)));
}

/* The index of the object that a cid names, or found->count. */
static size_t find_named(const found_t *found, em_span_t cid)
{
	size_t alike = found->count;
	size_t alike_count = 0;

	for(size_t i = 0; i < found->count; i++) {
		em_span_t id = em_header_value(found->objects[i].headers, "Content-ID");

		if(id.len && em_span_equal(bare_id(cid), bare_id(id)))
			return i;
		if(id.len && is_spelt_like(cid, id)) {
			alike = i;
			alike_count++;
		}
	}
	return alike_count == 1 ? alike : found->count;
}

/* Base64 is known by its look, since its label is not always there or true. */
static em_span_t decoded_body(const em_message_t *object, em_buf_t *scratch)
{
	em_span_t body = object->body;

	if(!memchr(body.s, '<', body.len) && em_base64_decode(body, scratch))
		return em_buf_span(scratch);
	em_buf_free(scratch);
	if(!em_span_is(
			   em_header_value(object->headers, "Content-Transfer-Encoding"),
			   "quoted-printable"))
		return body;
	em_quoted_printable_decode(body, scratch);
	return em_buf_span(scratch);
}

static void read_object(
		const em_message_t *object, em_location_t *location, em_buf_t *problems)
{
	em_buf_t scratch = em_buf_growing(&em_xml_alloc);
	em_span_t document = decoded_body(object, &scratch);
	em_location_t read;
	em_error_t error;

	if(scratch.failed)
		em_fail(&error, "out of memory");
	else if(em_pidf_parse(document, &read, &error) == 0)
		em_location_supplement(location, &read);
	if(error.text[0])
		em_note_problem(problems, "PIDF-LO", error.text);
	em_buf_free(&scratch);
}

static bool all_alike(const found_t *found)
{
	for(size_t i = 1; i < found->count; i++)
		if(!em_span_equal(em_span_trim(found->objects[0].body),
				   em_span_trim(found->objects[i].body)))
			return false;
	return true;
}

/* Returns how many cids named an object. */
static size_t read_named(const em_conveyance_t *conveyance, found_t *found,
		em_location_t *location, em_buf_t *problems)
{
	size_t named = 0;

	for(size_t i = 0; i < conveyance->cid_count; i++) {
		size_t index = find_named(found, conveyance->cids[i]);

		if(index == found->count)
			continue;
		if(!found->was_read[index])
			read_object(&found->objects[index], location, problems);
		found->was_read[index] = true;
		named++;
	}
	return named;
}

void em_read_by_value(const em_conveyance_t *conveyance,
		em_location_t *location, em_buf_t *problems)
{
	found_t found = {.count = 0};
	size_t named;

	find_objects(conveyance, &found);
	if(found.over_limit)
		em_note_problem(
				problems, "body", "too many parts, or nested too deeply");
	named = read_named(conveyance, &found, location, problems);
	if(!named && found.count && !found.over_limit) {
		/* One object can only be the one that was meant. */
		if(all_alike(&found))
			read_object(&found.objects[0], location, problems);
		else
			em_note_problem(problems, "Geolocation",
					"it names none of several location objects");
	} else if(named < conveyance->cid_count) {
		em_note_problem(
				problems, "Geolocation", "a cid names no location object");
	}
}
