/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the readers of the data files share; private to tables/. Functions
 * that return int give 0, or -1 with the loader's error set. */
#ifndef EM_TABLES_LOADER_H
#define EM_TABLES_LOADER_H

#include "store.h"

/* doc/data-formats.md states these. */
#define EM_MAX_FILE_BYTES ((size_t)1 << 30)
#define EM_MAX_VALUE_BYTES 1024
#define EM_MAX_ROWS 1000000
#define EM_MAX_NUMBERS 10000
#define EM_MAX_CELLS 20000000
#define EM_MAX_AREAS 1000000
#define EM_MAX_VERTICES 20000000
#define EM_MAX_FEATURE_VERTICES 1000000

/* Arguments for "%.*s", for a value quoted in a message. */
#define EM_QUOTE(span) em_quoted_length(span), (span).s

/* What files.csv says of a whole file; each may be empty. */
typedef struct
{
	char service[sizeof(em_service_t)];
	char effective[48], expire[48];
	char id_property[256];
	char code_page[48];
} em_file_terms_t;

typedef struct
{
	const em_load_options_t *options;
	em_error_t *error;
	em_tables_t draft;
	em_dictionary_t psap_uris, lower_case_ids, service_urns;

	/* The place that messages name. */
	const char *file;
	const char *unit; /* "line" or "feature" */
	size_t position;  /* 0: the file as a whole */
	size_t warnings;  /* of this file */
	size_t reported_bytes;
	em_file_terms_t terms;     /* of this file */
	uint64_t columns_in_doubt; /* of this table; see csv_header.h */
	size_t faults;             /* that reading has gone past */
	bool is_out_of_memory;
} em_loader_t;

/* A file's contents in UTF-8. Its reader may write to it. */
typedef struct
{
	char *s;
	size_t len;
} em_contents_t;

/* Something that may happen on many lines and deserves one warning. */
typedef struct
{
	size_t count;
	size_t places[20]; /* the first ones */
} em_tally_t;

/* The text of these three goes behind the file and the place being read. */
int em_load_fail(em_loader_t *loader, const char *format, ...)
		__attribute__((format(printf, 2, 3)));
int em_load_out_of_memory(em_loader_t *loader);
void em_load_warn(em_loader_t *loader, const char *format, ...)
		__attribute__((format(printf, 2, 3)));
/* Turns the error that has just been set into a warning, which ends with the
 * consequence. Lack of memory stays an error. */
int em_load_forgive(em_loader_t *loader, const char *consequence);
/* Reports the error that has just been set as one fault of many, and gives 0,
 * if the options ask for remarks. */
int em_load_go_on(em_loader_t *loader);
/* Does nothing unless the options ask for remarks. */
void em_load_remark(em_loader_t *loader, em_remark_t kind, const char *format,
		...) __attribute__((format(printf, 3, 4)));
/* Counts the current place; em_load_warn_of() reports the count, if any. */
void em_load_tally(const em_loader_t *loader, em_tally_t *tally);
void em_load_warn_of(em_loader_t *loader, em_tally_t tally, const char *what);
/* The same as a remark on what is not read. */
void em_load_note_of(em_loader_t *loader, em_tally_t tally, const char *what);
void em_load_progress(em_loader_t *loader, size_t done, size_t total);
int em_quoted_length(em_span_t value);

/* Append to the draft, from the loader's scratch memory. */
int em_load_add(
		em_loader_t *loader, em_array_t *array, const void *item, size_t bytes);
int em_load_key(em_loader_t *loader, em_dictionary_t *dictionary, em_span_t key,
		size_t value);
/* Control characters become spaces. */
int em_load_text(em_loader_t *loader, em_span_t value, em_text_t *text);

/* The PSAP of an id in psaps.csv, or EM_NONE. */
uint32_t em_load_find_psap(const em_loader_t *loader, em_span_t id);
/* The same, where an unknown id is an error. */
int em_load_psap_by_id(em_loader_t *loader, em_span_t id, uint32_t *psap);
/* The PSAP with this URI, which is added if there is none. */
int em_load_psap_by_uri(
		em_loader_t *loader, em_span_t uri, em_span_t name, uint32_t *psap);

/* Reads a whole file. directory is a descriptor, as openat() takes it. */
int em_load_bytes(em_loader_t *loader, int directory, const char *name,
		em_array_t *bytes);
/* Leaves UTF-8 without a byte-order mark in contents, a view into bytes. */
int em_decode(em_loader_t *loader, em_array_t *bytes, em_contents_t *contents);
/* An empty name, or NULL, passes. */
int em_check_code_page(em_loader_t *loader, const char *code_page);

/* One reader for each kind of file; each adds to the draft. */
int em_read_psaps(em_loader_t *loader, em_contents_t contents);
int em_read_numbers(em_loader_t *loader, em_contents_t contents);
int em_read_cells(em_loader_t *loader, em_contents_t contents);
int em_read_addresses(em_loader_t *loader, em_contents_t contents);
int em_read_access_points(em_loader_t *loader, em_contents_t contents);
int em_read_callers(em_loader_t *loader, em_contents_t contents);
int em_read_geojson(em_loader_t *loader, em_contents_t contents);

#endif
