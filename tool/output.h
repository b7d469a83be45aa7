/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What psapmap writes, and how it ends. */
#ifndef EM_TOOL_OUTPUT_H
#define EM_TOOL_OUTPUT_H

#include "../tables/array.h"
#include "../tables/inspect.h"

#include <jansson.h>
#include <stdio.h>

typedef enum
{
	EM_EXIT_FINE,
	EM_EXIT_LOOK,    /* warnings, changes, or a call to default_psap */
	EM_EXIT_REFUSED, /* the module would not load the tables */
	EM_EXIT_TROUBLE  /* the command could not be carried out */
} em_exit_t;

/* Enough digits to give back any coordinate of a data file. */
#define EM_JSON_DIGITS JSON_REAL_PRECISION(15)

/* Before any other function of this file. */
void em_output_init(void);
/* From now on, em_die() also writes {"error": ...}. */
void em_output_use_json(void);
_Noreturn void em_die(em_exit_t status, const char *format, ...)
		__attribute__((format(printf, 2, 3)));

/* Ends the program when memory runs out, as does jansson's after
 * em_output_init(). Callers check neither. */
extern const em_alloc_t em_sure_alloc;
void em_append(em_array_t *array, const void *item, size_t bytes);
void em_sort(em_array_t *array, size_t item_bytes,
		int (*compare)(const void *, const void *));

/* These take text that is not UTF-8 too. */
json_t *em_json_text(em_span_t text);
json_t *em_json_format(const char *format, ...)
		__attribute__((format(printf, 1, 2)));
json_t *em_json_position(em_point_t point);
/* null for default_psap. */
json_t *em_json_psap(const em_psap_t *psap);
/* Sets the member, and takes the value over. */
void em_json_put(json_t *object, const char *key, json_t *value);
/* Empty if there is no such string. */
const char *em_json_get(const json_t *object, const char *key);

/* A few words, to be used within the expression that asks for them. */
typedef struct
{
	char s[512];
} em_words_t;

em_words_t em_words(const char *format, ...)
		__attribute__((format(printf, 1, 2)));
em_words_t em_psap_words(const em_psap_t *psap);
em_words_t em_position_words(em_point_t point);
em_words_t em_size_words(double km2);
em_words_t em_time_words(time_t time);
/* "1 cell", "2 cells" */
em_words_t em_count_words(size_t count, const char *noun);

/* One line, in which text from a file cannot steer the terminal. */
void em_print(FILE *stream, const char *format, ...)
		__attribute__((format(printf, 2, 3)));
void em_print_json(const json_t *value);

#endif
