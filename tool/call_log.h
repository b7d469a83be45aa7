/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The calls of a log that went to default_psap, from their audit lines. */
#ifndef EM_TOOL_CALL_LOG_H
#define EM_TOOL_CALL_LOG_H

#include "dataset.h"

typedef struct
{
	const char *path;
	size_t calls;       /* with a whole audit line, test calls aside */
	size_t no_source;   /* no source gave a PSAP */
	size_t failed_over; /* one did, and the call ended up at the default */
	size_t placed;      /* of those two */
	size_t tests, damaged;
	bool has_locations; /* some line shows that audit_location was on */
	/* Objects whose members are groups of like calls: failed_over, reason,
	 * count and, where known, cell and address. Places add lat, lon, radius. */
	json_t *places, *unplaced;
} em_call_log_t;

/* "-" is standard input. A cell that the tables know by now places its calls.
 * Ends the program if the log cannot be read. */
em_call_log_t em_call_log_read(const char *path, const em_dataset_t *data);
void em_call_log_free(em_call_log_t *log);

/* The counts and the groups, the largest first. */
json_t *em_call_log_json(const em_call_log_t *log);
/* The counts, and what keeps calls off the map. */
void em_call_log_print(const em_call_log_t *log, FILE *stream);

#endif
