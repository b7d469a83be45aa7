/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Postcodes, their ranges and their prefixes. Texts and countries are folded.
 */
#ifndef EM_TABLES_POSTCODES_H
#define EM_TABLES_POSTCODES_H

#include "../base/span.h"

#define EM_POSTCODE_SIZE 16

/* Holds the postcodes whose start lies between its ends, which are equally
 * long. A prefix is a range whose ends are the same. */
typedef struct
{
	char low[EM_POSTCODE_SIZE], high[EM_POSTCODE_SIZE];
} em_postcodes_t;

/* In place, to the form that is compared. It may grow by a byte. */
void em_postcode_tidy(char *text, const char *country);
/* "81000-81999", "00-001..00-999", "81*", or the first half of a British,
 * Canadian or Dutch code. False for anything else. */
bool em_postcodes_parse(
		const char *text, const char *country, em_postcodes_t *range);
/* Whether what is no range seems meant as more than one postcode. */
bool em_postcode_is_doubtful(const char *text, const char *country);
/* ends is the low end, then the high one; postcode is tidy. */
bool em_postcodes_hold(
		em_span_t ends, const char *postcode, const char *country);

#endif
