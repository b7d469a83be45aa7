/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ends_record.h"

#include "../base/bytes.h"
#include "settings.h"
#include "store.h"

#define EARLY_LIFETIME_S (30 * 60)
#define MAX_PART 128
#define MAX_KEY (24 + 2 * MAX_PART)
#define MAX_PASS 24
#define MAX_FIELDS 1024

static const char *pass_of(const em_ends_token_t *token, char storage[MAX_PASS])
{
	em_buf_t name = em_buf_fixed(storage, MAX_PASS);

	em_bytes_write(token->run, sizeof(token->run), &name);
	em_bytes_write(token->serial, sizeof(token->serial), &name);
	return storage;
}

static em_span_t clipped(em_span_t text)
{
	return em_span(text.s, text.len < MAX_PART ? text.len : MAX_PART);
}

static em_span_t text_of(
		em_ends_key_t key, const em_ends_token_t *token, char storage[MAX_KEY])
{
	em_buf_t text = em_buf_fixed(storage, MAX_KEY);
	char pass[MAX_PASS];

	em_buf_add_z(&text, "ends:");
	if(key.callee_tag.len) {
		/* DMQ peers on one call's path must not write each other's record. */
		em_bytes_write(token->run, sizeof(token->run), &text);
		em_buf_add_char(&text, ' ');
		em_buf_add(&text, clipped(key.call_id));
		em_buf_add_char(&text, ' ');
		em_buf_add(&text, clipped(key.callee_tag));
	} else {
		em_buf_add_z(&text, pass_of(token, pass));
	}
	return em_buf_span(&text);
}

/* "<hop in hex, or -> <address>" */
static void write_end(const em_end_t *end, em_buf_t *out)
{
	if(end->is_direct)
		em_bytes_write(end->hop.bytes, sizeof(end->hop.bytes), out);
	else
		em_buf_add_char(out, '-');
	em_buf_add_char(out, ' ');
	if(end->address.port)
		em_destination_write(&end->address, out);
}

static em_end_t read_end(em_span_t value)
{
	em_span_t hop = em_span_cut(&value, ' ');
	em_end_t end = {.is_direct = false};

	end.is_direct = em_bytes_take(&hop, end.hop.bytes, sizeof(end.hop.bytes));
	if(!em_destination_parse(value, &end.address))
		end.address.port = 0;
	return end;
}

static void add_other_passes(em_span_t key, const char *own, em_buf_t *fields)
{
	em_record_t old;
	em_header_t field;

	if(!em_store_get(key, &old))
		return;
	for(em_span_t rest = old.fields; em_header_next(&rest, &field);)
		if(field.name.len == strlen(own) && !em_span_is(field.name, own))
			em_buf_add(fields, field.line);
	em_record_free(&old);
}

/* A field for each pass: "<pass>: <caller>,<callee>" */
bool em_ends_put(
		em_ends_key_t key, const em_ends_token_t *token, const em_ends_t *ends)
{
	char key_storage[MAX_KEY];
	char storage[MAX_FIELDS];
	char pass[MAX_PASS];
	em_span_t text = text_of(key, token, key_storage);
	em_buf_t fields = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_z(&fields, pass_of(token, pass));
	em_buf_add_z(&fields, ": ");
	write_end(&ends->caller, &fields);
	em_buf_add_char(&fields, ',');
	write_end(&ends->callee, &fields);
	em_buf_add_z(&fields, "\r\n");
	if(!key.callee_tag.len)
		return em_store_put(text, em_buf_span(&fields), EARLY_LIFETIME_S);
	add_other_passes(text, pass, &fields);
	return em_store_put(
			text, em_buf_span(&fields), (unsigned)em_settings.dialog_lifetime);
}

bool em_ends_get(
		em_ends_key_t key, const em_ends_token_t *token, em_ends_t *ends)
{
	char storage[MAX_KEY];
	char pass[MAX_PASS];
	em_record_t record;
	em_span_t value;
	bool found;

	if(!em_store_get(text_of(key, token, storage), &record))
		return false;
	value = em_header_value(record.fields, pass_of(token, pass));
	found = value.len > 0;
	if(found) {
		ends->caller = read_end(em_span_cut(&value, ','));
		ends->callee = read_end(value);
	}
	em_record_free(&record);
	return found;
}

void em_ends_remove(em_ends_key_t key, const em_ends_token_t *token)
{
	char storage[MAX_KEY];

	em_store_remove(text_of(key, token, storage));
}
