/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Loads a fuzzer's input as a data file. */
#ifndef EM_FUZZ_DATA_FILE_H
#define EM_FUZZ_DATA_FILE_H

#include "../../tables/inspect.h"

/* Beside a psaps.csv with the ids a and b. NULL if the file is refused; the
 * tables last until the next call. */
const em_tables_t *em_fuzz_load(
		const char *name, const uint8_t *data, size_t size);

#endif
