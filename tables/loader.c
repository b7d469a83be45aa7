/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "loader.h"

#include "../base/buf.h"

#include <stdio.h>

#define MAX_WARNINGS_PER_FILE 20
#define MAX_QUOTED_BYTES 100
#define PROGRESS_STEP_BYTES ((size_t)1 << 20)

__attribute__((format(printf, 3, 0))) static void describe(
		const em_loader_t *loader, em_error_t *message, const char *format,
		va_list args)
{
	char cause[sizeof(message->text)];

	(void)vsnprintf(cause, sizeof(cause), format, args);
	if(!loader->file)
		em_fail(message, "%s", cause);
	else if(!loader->position)
		em_fail(message, "%s: %s", loader->file, cause);
	else
		em_fail(message, "%s, %s %zu: %s", loader->file, loader->unit,
				loader->position, cause);
}

int em_load_fail(em_loader_t *loader, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	describe(loader, loader->error, format, args);
	va_end(args);
	return -1;
}

int em_load_out_of_memory(em_loader_t *loader)
{
	loader->is_out_of_memory = true;
	return em_load_fail(loader, "out of memory while loading");
}

static bool wants_warning(const em_loader_t *loader)
{
	return loader->options->warn
		   && (loader->options->remark
				   || loader->warnings <= MAX_WARNINGS_PER_FILE);
}

static void give_warning(em_loader_t *loader, em_error_t *message)
{
	if(++loader->warnings > MAX_WARNINGS_PER_FILE && !loader->options->remark)
		em_fail(message, "%s: further warnings are not shown", loader->file);
	loader->options->warn(loader->options->context, message->text);
}

void em_load_warn(em_loader_t *loader, const char *format, ...)
{
	em_error_t message;
	va_list args;

	if(!wants_warning(loader))
		return;
	va_start(args, format);
	describe(loader, &message, format, args);
	va_end(args);
	give_warning(loader, &message);
}

int em_load_forgive(em_loader_t *loader, const char *consequence)
{
	em_error_t message;

	if(loader->is_out_of_memory)
		return -1;
	if(wants_warning(loader)) {
		em_fail(&message, "%s; %s", loader->error->text, consequence);
		give_warning(loader, &message);
	}
	return 0;
}

int em_load_go_on(em_loader_t *loader)
{
	const em_load_options_t *options = loader->options;

	if(!options->remark || loader->is_out_of_memory)
		return -1;
	loader->faults++;
	options->remark(options->context, EM_REMARK_FAULT, loader->error->text);
	return 0;
}

void em_load_remark(
		em_loader_t *loader, em_remark_t kind, const char *format, ...)
{
	em_error_t message;
	va_list args;

	if(!loader->options->remark)
		return;
	va_start(args, format);
	describe(loader, &message, format, args);
	va_end(args);
	loader->options->remark(loader->options->context, kind, message.text);
}

void em_load_tally(const em_loader_t *loader, em_tally_t *tally)
{
	if(tally->count < EM_COUNT(tally->places))
		tally->places[tally->count] = loader->position;
	tally->count++;
}

/* Points the loader at the first place, and words the others. */
static em_error_t other_places(em_loader_t *loader, const em_tally_t *tally)
{
	em_error_t words = {""};
	em_buf_t text = em_buf_fixed(words.text, sizeof(words.text));
	size_t listed = loader->options->remark ? EM_COUNT(tally->places) : 0;

	loader->position = tally->places[0];
	if(tally->count < 2)
		return words;
	em_buf_printf(&text, " (and %zu more like it", tally->count - 1);
	for(size_t i = 1; i < tally->count && i < listed; i++)
		em_buf_printf(&text, "%s %zu", i == 1 ? ":" : ",", tally->places[i]);
	em_buf_add_z(&text, listed && tally->count > listed ? ", ...)" : ")");
	return words;
}

void em_load_warn_of(em_loader_t *loader, em_tally_t tally, const char *what)
{
	em_error_t others = other_places(loader, &tally);

	if(tally.count)
		em_load_warn(loader, "%s%s", what, others.text);
}

void em_load_note_of(em_loader_t *loader, em_tally_t tally, const char *what)
{
	em_error_t others = other_places(loader, &tally);

	if(tally.count)
		em_load_remark(loader, EM_REMARK_UNREAD, "%s%s", what, others.text);
}

void em_load_progress(em_loader_t *loader, size_t done, size_t total)
{
	const em_load_options_t *options = loader->options;

	if(!options->progress || done == loader->reported_bytes
			|| (done < total
					&& done - loader->reported_bytes < PROGRESS_STEP_BYTES))
		return;
	loader->reported_bytes = done;
	options->progress(options->context, loader->file, done, total);
}

int em_quoted_length(em_span_t value)
{
	int len = MAX_QUOTED_BYTES;

	if(value.len <= MAX_QUOTED_BYTES)
		return (int)value.len;
	while(len && (value.s[len] & 0xc0) == 0x80) /* not within a character */
		len--;
	return len;
}

int em_load_add(
		em_loader_t *loader, em_array_t *array, const void *item, size_t bytes)
{
	if(!em_array_add(array, loader->options->scratch, item, bytes))
		return em_load_out_of_memory(loader);
	return 0;
}

int em_load_key(em_loader_t *loader, em_dictionary_t *dictionary, em_span_t key,
		size_t value)
{
	if(!em_dictionary_add(
			   dictionary, loader->options->scratch, key, (uint32_t)value))
		return em_load_out_of_memory(loader);
	return 0;
}

int em_load_text(em_loader_t *loader, em_span_t value, em_text_t *text)
{
	em_array_t *pool = &loader->draft.text;
	char *copy;

	if(pool->bytes > EM_MAX_FILE_BYTES)
		return em_load_fail(loader, "the tables hold more than 1 GiB of text");
	*text = (em_text_t){(uint32_t)pool->bytes, (uint32_t)value.len};
	if(em_load_add(loader, pool, value.s, value.len) < 0)
		return -1;
	copy = EM_ITEMS(*pool, char) + text->start;
	for(size_t i = 0; i < value.len; i++)
		if((unsigned char)copy[i] < ' ' || copy[i] == '\x7f')
			copy[i] = ' ';
	return 0;
}
