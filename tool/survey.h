/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Everything that `check` finds in a data directory; `draw` shows it too. */
#ifndef EM_TOOL_SURVEY_H
#define EM_TOOL_SURVEY_H

#include "atlas.h"
#include "sites.h"

typedef struct
{
	const em_options_t *options;
	bool with_outlines; /* findings carry their ground, to be drawn */
	em_report_t findings;
	em_dataset_t data;
	/* These only if data.tables is set. */
	em_atlas_t atlas;
	em_sites_t sites;
	em_array_t services;
	size_t hairlines;
} em_survey_t;

/* Loads the first directory and runs every check on it. */
em_survey_t em_survey(const em_options_t *options, bool with_outlines);
void em_survey_free(em_survey_t *survey);

/* What `check --json` prints. */
json_t *em_survey_json(const em_survey_t *survey);
/* "2 errors, 1 warning, 0 notes" */
em_words_t em_survey_words(const em_survey_t *survey);

/* The parts of the survey that have files of their own. */
void em_find_overlaps(em_survey_t *survey);
void em_find_gaps(em_survey_t *survey, const em_service_t *service);

#endif
