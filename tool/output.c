/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "output.h"

#include "../base/json.h"
#include "progress.h"

#include <stdlib.h>

static bool uses_json;

static void *resize_or_die(void *context, void *block, size_t size)
{
	(void)context;
	block = em_libc_alloc.resize(NULL, block, size);
	if(!block && size) {
		fputs("psapmap: out of memory\n", stderr);
		exit(EM_EXIT_TROUBLE);
	}
	return block;
}

const em_alloc_t em_sure_alloc = {resize_or_die, NULL};

static void *allocate_or_die(size_t size)
{
	return em_allocate(&em_sure_alloc, size);
}

void em_output_init(void)
{
	json_set_alloc_funcs(allocate_or_die, free);
}

void em_output_use_json(void)
{
	uses_json = true;
}

void em_die(em_exit_t status, const char *format, ...)
{
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	em_print(stderr, "psapmap: %s", text);
	if(uses_json) {
		json_t *answer = json_pack("{so}", "error", em_json_format("%s", text));

		em_print_json(answer);
		json_decref(answer);
	}
	exit((int)status);
}

void em_append(em_array_t *array, const void *item, size_t bytes)
{
	if(!em_array_add(array, &em_sure_alloc, item, bytes))
		em_die(EM_EXIT_TROUBLE, "out of memory");
}

void em_sort(em_array_t *array, size_t item_bytes,
		int (*compare)(const void *, const void *))
{
	if(array->items)
		qsort(array->items, array->bytes / item_bytes, item_bytes, compare);
}

json_t *em_json_text(em_span_t text)
{
	json_t *value = json_stringn(text.s, text.len);
	em_buf_t mended = em_buf_growing(&em_sure_alloc);

	if(value)
		return value;
	em_json_add_string(&mended, text);
	value = json_loads(mended.s, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
	em_buf_free(&mended);
	return value;
}

json_t *em_json_format(const char *format, ...)
{
	em_buf_t text = em_buf_growing(&em_sure_alloc);
	json_t *value;
	va_list args;

	va_start(args, format);
	em_buf_vprintf(&text, format, args);
	va_end(args);
	value = em_json_text(em_buf_span(&text));
	em_buf_free(&text);
	return value;
}

json_t *em_json_position(em_point_t point)
{
	return json_pack("{sfsf}", "lat", point.lat, "lon", point.lon);
}

json_t *em_json_psap(const em_psap_t *psap)
{
	if(!psap)
		return json_null();
	return json_pack("{sososo}", "id", em_json_text(psap->id), "uri",
			em_json_text(psap->uri), "name", em_json_text(psap->name));
}

void em_json_put(json_t *object, const char *key, json_t *value)
{
	json_object_set_new_nocheck(object, key, value);
}

const char *em_json_get(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

em_words_t em_words(const char *format, ...)
{
	em_words_t words;
	va_list args;

	va_start(args, format);
	vsnprintf(words.s, sizeof(words.s), format, args);
	va_end(args);
	return words;
}

em_words_t em_psap_words(const em_psap_t *psap)
{
	return psap ? em_words("%.*s", EM_FMT(psap->id)) : em_words("default_psap");
}

em_words_t em_position_words(em_point_t point)
{
	return em_words("%.6f,%.6f", point.lat, point.lon);
}

em_words_t em_size_words(double km2)
{
	if(km2 < 0.1)
		return em_words("%.*f m2", km2 < 1e-5 ? 2 : 0, km2 * 1e6);
	return em_words("%.*f km2", km2 < 100 ? 2 : 0, km2);
}

em_words_t em_time_words(time_t time)
{
	em_words_t words = {""};
	struct tm parts;

	if(gmtime_r(&time, &parts))
		strftime(words.s, sizeof(words.s), "%Y-%m-%dT%H:%M:%SZ", &parts);
	return words;
}

em_words_t em_count_words(size_t count, const char *noun)
{
	const char *ending = noun[strlen(noun) - 1] == 's' ? "es" : "s";

	return em_words("%zu %s%s", count, noun, count == 1 ? "" : ending);
}

void em_print(FILE *stream, const char *format, ...)
{
	em_buf_t raw = em_buf_growing(&em_sure_alloc);
	em_buf_t line = em_buf_growing(&em_sure_alloc);
	va_list args;

	va_start(args, format);
	em_buf_vprintf(&raw, format, args);
	va_end(args);
	em_buf_add_printable(&line, em_buf_span(&raw));
	em_progress_clear();
	fprintf(stream, "%.*s\n", EM_FMT(em_buf_span(&line)));
	em_buf_free(&raw);
	em_buf_free(&line);
}

void em_print_json(const json_t *value)
{
	em_progress_clear();
	json_dumpf(value, stdout, JSON_INDENT(2) | EM_JSON_DIGITS);
	putchar('\n');
}
