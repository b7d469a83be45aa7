/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Many callers and many street rows, and lookups among them. */
#ifndef EM_LAB_BENCH_TABLES_ROWS_H
#define EM_LAB_BENCH_TABLES_ROWS_H

#include "../../../test/unit/support/data_dir.h"

/* Nine of ten are numbers with an address; the tenth is a network. */
void write_callers(const em_data_dir_t *dir, size_t count);
/* Ranges of house numbers: ten a street, and a thousand streets a town. */
void write_streets(const em_data_dir_t *dir, size_t count);

/* Each makes up the query for row n, and is true if it gives that row's PSAP.
 */
bool finds_nth_caller(const em_tables_t *tables, size_t n);
bool finds_nth_street(const em_tables_t *tables, size_t n);

#endif
