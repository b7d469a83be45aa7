/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The spellings of a place that count as one. Names come from em_fold_name().
 */
#ifndef EM_TABLES_PLACE_NAMES_H
#define EM_TABLES_PLACE_NAMES_H

#include "fold.h"

#define EM_FOLDED_NAME_SIZE ((size_t)EM_MAX_NAME_BYTES * 3)

/* In place. "St.-Denis" is "st denis", and "*" is no name. Glen Dale is not
 * Glendale, but the postcode "SW1A 1AA" is "sw1a1aa". */
void em_drop_punctuation(char *name, bool keep_words_apart);
void em_add_without_accents(em_buf_t *out, em_span_t text);
/* Appends the text without accents, apostrophes, commas and spaces. */
void em_add_bare(em_buf_t *out, em_span_t text);

/* groups is "| a b c | d e ". The first word of the word's group, or empty. */
em_span_t em_synonym(const char *groups, em_span_t word);
/* "st" for "saint", and the like; any other word as it is. */
em_span_t em_short_word(em_span_t word);

/* These take a name without punctuation. A town keeps accents and spaces. */
void em_add_town(em_buf_t *out, em_span_t name);
/* A state or a county; without_kind leaves out words such as "county of". */
void em_add_region(em_buf_t *out, em_span_t name, bool without_kind);
/* Whether it has such a word. */
bool em_has_kind(em_span_t name);

bool em_writes_german(const char *country);
/* In place: "thüringen" becomes "thueringen". False if it has no umlaut. */
bool em_spell_out_umlauts(char *name);
/* In place: "dueren" becomes "duren", but "neue" and "mauer" stay. */
void em_shorten_umlauts(char *name);

#endif
