/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "json_reader.h"

#include "values.h"

#include <setjmp.h>
#include <stdalign.h>

#define FIRST_CHUNK_BYTES ((size_t)1 << 16)
#define MAX_VALUE_BYTES ((size_t)1 << 29)

typedef struct em_json_chunk
{
	struct em_json_chunk *older;
	size_t used, size;
	alignas(max_align_t) char bytes[];
} chunk_t;

/* Jansson's allocator is global and takes no context. It is ours only within
 * parse(), because Kamailio's jansson module shares the library. */
static struct
{
	em_json_reader_t *reader;
	jmp_buf no_memory;
} parsing;

static bool add_chunk(em_json_reader_t *reader, size_t least)
{
	size_t size = least + FIRST_CHUNK_BYTES + reader->value_bytes / 2;
	chunk_t *chunk = em_allocate(
			reader->loader->options->scratch, sizeof(*chunk) + size);

	if(!chunk)
		return false;
	*chunk = (chunk_t){.older = reader->chunks, .size = size};
	reader->chunks = chunk;
	return true;
}

/* Never returns NULL: Jansson 2.14's lexer would go on with a token cut short.
 * Jumping out loses nothing, since all that it holds is in the chunks. */
static void *allocate(size_t size)
{
	em_json_reader_t *reader = parsing.reader;
	chunk_t *chunk = reader->chunks;

	size += -size % alignof(max_align_t);
	reader->value_bytes += size;
	if(reader->value_bytes > MAX_VALUE_BYTES
			|| ((!chunk || size > chunk->size - chunk->used)
					&& !add_chunk(reader, size)))
		longjmp(parsing.no_memory, 1);
	chunk = reader->chunks;
	chunk->used += size;
	return chunk->bytes + chunk->used - size;
}

static void keep_until_next_value(void *block)
{
	(void)block;
}

static void free_chunks(const em_json_reader_t *reader, chunk_t *chunk)
{
	while(chunk) {
		chunk_t *older = chunk->older;

		em_free(reader->loader->options->scratch, chunk);
		chunk = older;
	}
}

static void forget_value(em_json_reader_t *reader)
{
	reader->value_bytes = 0;
	if(!reader->chunks)
		return;
	free_chunks(reader, reader->chunks->older);
	reader->chunks->older = NULL;
	reader->chunks->used = 0;
}

void em_json_close(em_json_reader_t *reader)
{
	free_chunks(reader, reader->chunks);
	reader->chunks = NULL;
}

static bool parse_or_escape(em_span_t text, json_t **value, json_error_t *error)
{
	if(setjmp(parsing.no_memory))
		return false;
	*value = json_loadb(text.s, text.len,
			JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL,
			error);
	return true;
}

/* False when memory runs out. */
static bool parse(em_json_reader_t *reader, json_t **value, json_error_t *error)
{
	json_malloc_t their_malloc;
	json_free_t their_free;
	bool had_memory;

	json_get_alloc_funcs(&their_malloc, &their_free);
	json_set_alloc_funcs(allocate, keep_until_next_value);
	parsing.reader = reader;
	had_memory = parse_or_escape(reader->rest, value, error);
	parsing.reader = NULL;
	json_set_alloc_funcs(their_malloc, their_free);
	return had_memory;
}

/* The column too, since a map is often one long line. */
static int fail_here(em_json_reader_t *reader, const char *cause)
{
	em_loader_t *loader = reader->loader;
	size_t column = 1;

	loader->unit = "line";
	loader->position = 1;
	for(const char *at = reader->text.s; at < reader->rest.s; at++) {
		loader->position += *at == '\n';
		column = *at == '\n' ? 1 : column + 1;
	}
	return em_load_fail(
			loader, "not valid JSON at column %zu: %s", column, cause);
}

json_t *em_json_next(em_json_reader_t *reader)
{
	json_t *value = NULL;
	json_error_t error;

	forget_value(reader);
	if(!parse(reader, &value, &error)) {
		if(reader->value_bytes > MAX_VALUE_BYTES)
			em_load_fail(reader->loader,
					"too large: the limit is %d vertices in one feature",
					EM_MAX_FEATURE_VERTICES);
		else
			em_load_out_of_memory(reader->loader);
		return NULL;
	}
	reader->rest = em_span_skip(reader->rest, (size_t)error.position);
	if(!value)
		fail_here(reader, error.text);
	return value;
}

bool em_json_take(em_json_reader_t *reader, char c)
{
	reader->rest = em_span_trim(reader->rest);
	return em_span_take(&reader->rest, (const char[]){c, '\0'});
}

int em_json_expect(em_json_reader_t *reader, char c)
{
	char cause[] = "'?' expected";

	if(em_json_take(reader, c))
		return 0;
	cause[1] = c;
	return fail_here(
			reader, reader->rest.len ? cause : "the file is cut short");
}

json_t *em_json_member(json_t *object, const char *name)
{
	json_t *value = json_object_get(object, name);

	for(void *member = json_object_iter(object); member && !value;
			member = json_object_iter_next(object, member))
		if(em_names_match(
				   em_span_z(json_object_iter_key(member)), em_span_z(name)))
			value = json_object_iter_value(member);
	return json_is_null(value) ? NULL : value;
}

em_span_t em_json_string(const json_t *value)
{
	return em_value_trim(
			em_span(json_string_value(value), json_string_length(value)));
}
