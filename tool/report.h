/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A list of findings or changes. It counts them all, and keeps the first few
 * of each kind. */
#ifndef EM_TOOL_REPORT_H
#define EM_TOOL_REPORT_H

#include "output.h"

typedef enum
{
	EM_CHANGE, /* has no severity */
	EM_NOTE,
	EM_WARNING,
	EM_ERROR,
	EM_SEVERITIES
} em_severity_t;

typedef struct
{
	json_t *items;
	json_t *totals; /* by kind */
	size_t limit;
	size_t counts[EM_SEVERITIES];
} em_report_t;

em_report_t em_report_new(size_t limit);
void em_report_free(em_report_t *report);

/* Returns the item, for the caller to add its "text" and its details, or NULL
 * if enough of that kind are listed. */
json_t *em_report_add(
		em_report_t *report, em_severity_t severity, const char *kind);
/* An item that is nothing but text, which it takes over. */
void em_report_say(em_report_t *report, em_severity_t severity,
		const char *kind, json_t *text);

void em_report_print(const em_report_t *report);

#endif
