/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The data directory as one immutable block of memory. */
#ifndef EM_TABLES_TABLES_H
#define EM_TABLES_TABLES_H

#include "../base/alloc.h"
#include "../base/error.h"
#include "../base/span.h"
#include "../sip/delivery.h"

typedef struct em_tables em_tables_t;

typedef struct em_psap
{
	em_span_t id; /* its URI, for a PSAP that only a ServiceURI names */
	em_span_t uri;
	em_span_t name;
	bool via_ibcf;
	bool has_delivery; /* its row says so */
	em_delivery_t delivery;
	const struct em_psap *fallback; /* chains may be circular */
	/* Each row of an id is a gateway. Other tables lead to the first. */
	const struct em_psap *next_gateway;
	em_span_t keys;                 /* see keys.h */
	uint32_t weight;                /* its share of the calls; 0: a standby */
	const struct em_roster *roster; /* NULL: it takes any call at any time */
} em_psap_t;

#define EM_MAX_GATEWAYS 32

/* A data file that is not on a disk. */
typedef struct
{
	const char *name;
	em_span_t bytes;
} em_memory_file_t;

typedef enum
{
	EM_REMARK_FAULT,   /* the tables are refused for it */
	EM_REMARK_MISTAKE, /* they load, but hardly as was meant */
	EM_REMARK_UNREAD,  /* left alone, and probably rightly */
	EM_REMARK_HINT
} em_remark_t;

typedef struct
{
	const char *directory;     /* NULL: no files, only 112 and 911 */
	const char *id_property;   /* a GeoJSON property that holds the PSAP id */
	const char *code_page;     /* of files that are not Unicode; may be NULL */
	const em_alloc_t *scratch; /* all given back before loading ends */
	const em_alloc_t *keep;    /* asked once, for the block */
	/* Read in place of a directory. */
	const em_memory_file_t *files;
	size_t file_count;
	/* Optional. Told of what loads but deserves a look. */
	void (*warn)(void *context, const char *text);
	void *context;
	/* Optional. With it, an id that psaps.csv lacks does not stop loading: it
	 * is reported once, in the words of the error, and stands for a PSAP with
	 * an empty uri. Such tables are for inspection only. */
	void (*unknown_psap)(void *context, const char *text);
	/* Optional. Called now and then with the bytes read of a file. */
	void (*progress)(
			void *context, const char *file, size_t done, size_t total);
	/* Optional. Given each file as it was read, before it is decoded. */
	void (*on_file)(void *context, const char *file, em_span_t bytes);
	/* Optional. Told more than a log should hold. With it, warn gets every
	 * warning, and reading goes on past a fault, so as to find them all. */
	void (*remark)(void *context, em_remark_t kind, const char *text);
	/* Holds iso-codes/ and locale/. NULL: /usr/share. */
	const char *share_directory;
} em_load_options_t;

typedef struct
{
	size_t numbers, psaps, areas, vertices, cells, addresses, accesses, callers;
	size_t bytes;
	uint64_t digest; /* of the files' names and contents */
} em_table_counts_t;

/* NULL on failure; error then gives file, line or feature, and cause. */
em_tables_t *em_tables_load(
		const em_load_options_t *options, em_error_t *error);
void em_tables_free(em_tables_t *tables, const em_alloc_t *keep);

em_table_counts_t em_tables_counts(const em_tables_t *tables);
/* index < counts.psaps */
const em_psap_t *em_tables_psap(const em_tables_t *tables, size_t index);
const em_psap_t *em_tables_find_psap(const em_tables_t *tables, em_span_t id);

#endif
